import { stem } from "./stem.ts";

/** Real words that an index may lack. Each is spelt as it was meant, however near it is to a listed one. */
export const EVERYDAY_STEMS: ReadonlySet<string> = new Set(
  `able accept afraid afternoon agree ahead alone angry animal apple aunt baby bake ball band bath beach bear beat beer
  begin behind believe bell belong bike bird birthday bite blank blue boat boil bone boring born boss bother bottle
  brain bread break bring broken brother brown busy cake calm camp care carry catch cause chair chance cheese child
  choose clear clever climb clothes coat coffee colleague cook cool corner cousin crazy cross crowd dance dark daughter
  dead dear decide desk dinner dirty doctor door doubt dream dress drink drive drop easy empty enjoy evening face fail
  fall family famous father fight fill finish fire fish floor flower fold food foot forget formal forest friend fruit
  game garden girl glad glass grand grass green guess guest hair half hall hand hang happen happy hard hate hear heart
  heavy hill hole home hope horse hungry hurt husband idle island join jump keep kind king kitchen lady lake land late
  lazy leave lend letter lift light listen little lose loud love luck lunch mean meet mess messy milk mind miss mistake
  moon morning mother mountain mouse mouth near neat nice night noise notice ocean paint parent park party piece pink
  pizza plant plate play pocket polite poor pretty promise proud push queen quiet reach ready ride ring river road rock
  room round rude salt sand school seat seem shape sheep shirt shoe shop shut sick sing sister sleep smell smile soft
  sorry soup speak spend stand star stay steal stick stone stop strange stuck student sugar summer sweet swim tall taste
  teach teacher teeth thank think throw tired touch train treat tree trick truck uncle wait wake walk wall warm warn
  wash waste water wear wedding white wife wild window wine winter wish woman wonder wood worry wrong yellow young`
    .split(/\s+/)
    .map(stem),
);
