import { stem } from "./stem.ts";

/** Grammar. It is not indexed, though it may be part of a phrase. */
export const STOP_WORDS: ReadonlySet<string> = new Set(
  `about after all also am and anyone anything are as at be because been before being both but by can could d did do does
  doing don e each else etc for from g had has have he her here him his how i if in into is it its just ll m many may me
  might much must no nor not of off on onto or other our out over own per please re she should so somebody someone
  something such t than their them then there these they thing things those through to too up upon us ve very via was we
  were what when where whether which while who whom whose why will with within would you com www http https
  again almost already always anybody anywhere cannot didn doesn even ever everything hey hi isn kindly maybe
  myself perhaps quite shall somehow somewhere still thanks though unless until wasn yet`.split(/\s+/),
);

/** Words of asking, which say little about what is asked for. They count, but for less. */
export const WEAK_STEMS: ReadonlySet<string> = new Set(
  `get find need want like look looking give show tell know see help let make use using take put turn go going come try
  run fetch retrieve return provide pull grab obtain check lookup list api endpoint service tool data info information
  detail given specific particular certain good best cheap quick simple way one now right really actually currently
  today paid agent x402 online sure able few lot little bit keep happen mean kind sort stuff figure wonder wish hope
  possible exactly often never say alternative style based whole entire instead quickly easily`
    .split(/\s+/)
    .map(stem),
);
