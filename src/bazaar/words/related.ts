/** A query with a word on the left is partly answered by a listing with one on the right, and not the other way. */
export const RELATED = `
temperature, rain, snow, wind, humidity, sunny, storm, umbrella, cold, climate, degrees, uv, outside > weather, forecast
tomorrow, next week, upcoming, future, weekend > forecast, next, upcoming
yesterday, last year, last month, last week, ago, over time, old > historical
today, now > current, daily
london, paris, tokyo, berlin, new york, madrid, rome, beijing, shanghai, sydney, chicago, san francisco, singapore, seoul, toronto, dubai, mumbai, lisbon, town > city, location
germany, france, japan, china, india, brazil, canada, spain, italy, uk, usa, mexico, australia > country
japan > japanese
spanish, french, german, chinese, japanese, korean, italian, portuguese, russian, arabic, english > language, translate
street, map, place > geocode, location, address
income, neighborhood, residents, who lives > demographics
what time, clock > timezone, time
google, bing, duckduckgo, search engine, serp > web search, search, web
draw, paint, sketch, render, poster, wallpaper, dalle, midjourney, stable diffusion > image, generate, text to image
logo > image, brand
animate, animation, sora, veo > video, gif
crop, rotate > resize, image
podcast, mp3, interview, spoken, speech > audio, transcribe
speak, aloud > speech, tts
dj, playlist, album > music, mix
funny, laugh, amuse, comedy > joke, meme
insult, mock, make fun > roast
horoscope, tarot, zodiac, astrology > fortune, horoscope
poem, poetry, haiku, story, lyrics > write, poem, creative
gpt, chatgpt, claude, gemini, llama, openai, anthropic, grok > llm, ai, chat, model
llm, language model, chatbot > ai, chat, claude, gpt, inference
ask, question, answer > ask, answer, question, q, chat
talk, conversation > chat
write, draft, compose > generate, writer, content, copywriter
positive, negative, opinion, bullish, bearish, feel, think of, saying > sentiment
fear, greed, panic > sentiment, fear, greed
shorten, brief, key points, main points, overview > summary
hide, strip, censor, privacy > redact, anonymize, pii
true, false, truth, accurate, misinformation, hallucination > fact, claim, verify
real, valid, exist, legit, genuine, fake, bounce, deliverable, correct > validate, verify
taken, free to register, unused, claimed > available, availability
safe, legit, suspicious, shady, sketchy, dodgy, trustworthy, dangerous > phishing, scam, risk, malicious, reputation, threat, security
scam, fraud > rug, honeypot, risk, security, safety
audit, review, inspect > audit, analyze, scan, review
vulnerability, bug, weakness, hack > audit, security, scan
spam, spammer, abuse, abusive > blacklist, reputation, abuse
spoof, spoofing, impersonation > spf, dmarc, dkim, typosquat
lookalike, look alike, similar domain > typosquat
vpn, tor, proxy, isp > ip, asn
who owns, who registered, owner, registered > whois, registration
expire, expiry, expiration > expiry, expiration, expire
how old > age
down, offline, reachable, alive > uptime, status, health, ping
fast, slow, speed > performance, latency
framework, cms, powered by, runs on > technology, tech
wayback > archive, snapshot
carrier, caller > phone
read, text, content > extract
scrape, crawl > extract, content
page > url, webpage, website
website, site, webpage, web page > url, domain, page, web
capture, snapshot, picture of website, picture of page, picture of web page, image of website, image of page > screenshot
print > pdf
host, share > upload, storage
file > document, upload
pin, decentralized storage > ipfs
remember > memory, store
run code, execute > sandbox, execute
programming, coding, debug, error message > developer, stackoverflow, github, code
open source, source code > github, repository
python, pip > pypi, python
javascript, node, nodejs, typescript > npm
rust > crate, cargo
package, library > npm, pypi
react, tailwind, component > ui, component
paper, research, study, science, scientific > arxiv, scholar, pubmed, paper, academic
medical, disease, drug, health > pubmed, biomedical, medical
tutorial, how to, guide > tutorial, documentation, blog
startup, launch > product hunt, launch
forum, discussion, subreddit > reddit, community
social media, social network, social > twitter, reddit, farcaster, instagram, tiktok, social
post, posted > tweet, cast
influencer, kol > twitter, follower, influencer
fans, audience > follower
happening, going on > news, trending
message, contact > send, notification, email
move, transfer, send > transfer, bridge, send
dice, die, coin flip, lottery, shuffle, pick number > random, integer
number > integer
secret key, secure string > password, key, random
plan, strategy, advice, advise, consultant > planner, strategist, advisor, plan, strategy
hire, recruit > recruiter, hr, job, talent
sales, prospect > lead, sales
accounting, bookkeeping, budget > finance, accountant, tax
gdpr, ccpa > privacy, compliance
contract, agreement, nda > legal, agreement
visa, mastercard, credit card > card, prepaid
nba, nfl, mlb, soccer, football, basketball, baseball, tennis, hockey > sports
election, bet, odds > prediction market, polymarket, kalshi, sports
prediction market, betting market > polymarket, kalshi
polymarket, kalshi > prediction market
dollar, euro, yen, sterling, pound, rupee, yuan > currency, forex, exchange rate, price
nasdaq, nyse, shares, aapl, tsla, nvda, ticker > stock, symbol
gold, silver, oil > commodity
value, valuation, trading at, going for, expensive > price
bitcoin, btc, ethereum, eth, ether, solana, sol, dogecoin, xrp, altcoin, memecoin > crypto, token, coin
crypto, cryptocurrency > token, coin
coin > crypto
usdc, usdt, tether, dai, depeg, peg > stablecoin
uniswap, aerodrome, raydium, jupiter, sushiswap > dex, swap
aave, compound, morpho > lending, defi
opensea, floor price > nft
earn, interest, passive income, staking, farm > yield, apy, staking
buy or sell, should i buy, long or short, when to buy, entry > signal, trading
rsi, macd, bollinger, moving average > indicator, technical, signal
pumping, mooning, gainers, losers, movers > trending, gainers, movers
hold, own, owns > balance, holdings, portfolio, holder
profit, loss, made money, lost money, profitable, roi > pnl, performance
activity > transaction, history
rich, richest, wealthy > whale, top, holder
inflow, outflow > flow, netflow
free tokens, giveaway > airdrop, faucet
just launched, launch, listing > new, launch
vote, proposal, poll > governance, vote
dry run, preview > simulate
explain, interpret, understand > decode, explain
congestion, unconfirmed, pending > mempool
mining, miner > hashrate
vesting > unlock
reversible, irreversible, rollback > undo
unusual, outlier, abnormal > anomaly
jacket, coat, sunscreen, chilly, freezing, heatwave, frost, fog, cloudy, windy, rainy, humid, thunder > weather, forecast
tonight, this weekend, next month > forecast, upcoming
last summer, last winter, last night, back in, previously, used to > historical
oslo, stockholm, amsterdam, vienna, zurich, dublin, athens, istanbul, cairo, moscow, delhi, bangkok, osaka, kyoto, hong kong, los angeles, seattle, boston, miami, denver, austin, vancouver, melbourne > city, location
dutch, hindi, turkish, polish, swedish, greek, vietnamese, thai, hebrew, mandarin, foreign language > language, translate
png, jpg, jpeg, webp > image
mp4 > video
wav, voicemail, voice memo, dictation, whisper > audio, transcribe
scanned, handwriting, handwritten > ocr
printable > pdf
unfurl, link preview, social card > metadata, preview, open graph
boilerplate, readability, reader mode > readable, extract, clean
selenium, chromium, browser automation > browser, headless
bitly > shorten
wordpress, shopify, wappalyzer, builtwith > tech stack
https, padlock > ssl, tls
hsts, csp, cors, clickjacking > security header, header
cname, txt record, a record, nslookup, dig > dns
spf, dkim, dmarc > email, authentication
landline, voip, e164 > phone
aws, azure, gcp, cloudflare > cloud
hex, rgb, hsl, cmyk > color
recall, memorize, forget > memory
laugh, giggle, chuckle, cheer me up > joke
inspire, motivate, inspiration > motivational, quote, wisdom
linkedin, prospecting, b2b > enrich, people search
errand, chore, freelancer, gig work > worker, task, job
supplier, vendor, counterparty > entity, company
household, poverty, median income > demographics
citation, peer reviewed, thesis > scholar, paper, academic
cancer, gene, protein, vaccine, clinical trial > biomedical, pubmed
stars, forks, commit, pull request > github, repository
timeline, tweeted > tweet, user
hashtag, instagram, tiktok, facebook > social media
newsletter, drip, mailing list > email campaign
adwords, google ads, facebook ads > paid ads
backlink, search ranking, organic traffic > seo
branding, tagline, slogan > brand
copycat, counterfeit, plagiarism, infringement > trademark, copyright
sec, finra, mica, cftc, howey > regulatory, compliance, securities
irs, vat, deduction, tax return > tax
llc, incorporate, incorporation, bylaws > corporate, legal
paycheck, payslip, withholding > payroll
cash flow, runway, fundraising, burn rate > financial, cfo
backlog, user story, prd > product, roadmap
deadline, milestone, gantt, sprint > project, planning
cold call, upsell, crm, funnel > sales
onboarding, upskill, course, curriculum > training, learning
ticket, complaint > customer support
docker, terraform, kubernetes, deploy > devops
pentest, ransomware, infosec > cybersecurity, security
revoke, spender > approval
collateral, margin call, health factor > liquidation, lending
drawdown, sharpe, value at risk > risk, portfolio
overbought, oversold > rsi, indicator, signal
bull market, bear market, sideways > regime, trend
puts, max pain, strike, greeks > options
bridging, wormhole, stargate, layerzero > bridge
deployer, bytecode > contract
validator, delegate > staking
farcaster, lens, ens > identity
warn > alert, check
destructive, permanent > irreversible
most popular, busiest, hottest, most traded, most active, buzz > trending, volume, top
solidity, vyper > smart contract, source code, contract
finish, continue > completion
tag, topic > keyword
exception, stack trace, traceback, compile error > stackoverflow, developer
january, february, april, june, july, august, september, october, november, december > date, month, historical
monday, tuesday, wednesday, thursday, friday, saturday, sunday > day, date, forecast
christmas, easter, thanksgiving, golden week > holiday
arrive, stuck, progress, went through > status, track
qualify, entitled > eligibility
revenue, turnover > fee, earnings
tam, addressable market > market sizing, market research
survey, focus group, persona > research, customer
staff, employee, workforce > hr, team
copywriting, ad copy, landing page > marketing, content
okr, business plan, swot > strategy, business
vesting, cap table, allocation > tokenomics
ico, ido, tge, presale > token launch
shill, hype > kol, sentiment, trending
degen, gem, moonshot > alpha, memecoin, trending
drainer, drained > malicious, approval, phishing
mixer, tornado cash, laundering > sanction, aml
rekt, wiped out > liquidation
leverage, long short > perp, position
block height, block number > block
halving, difficulty > bitcoin, hashrate
rarity, traits > nft, metadata
tron, trx, trc20 > tron, trx
spl > solana
evm > ethereum
barcode, scannable > qr
watercolor, cartoon, anime, portrait, photorealistic > image, generate, art
sticker, reaction > gif, meme
bpm, tempo, setlist, camelot > music, mix, track
flirt, chat up > pickup line
heads or tails, toss > coin flip, random
`;
