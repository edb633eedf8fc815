/** Each line is words and phrases that mean the same in a listing. Articles in a phrase are ignored. */
export const SYNONYMS = `
generate, create, make, produce, generation
validate, verify, verification, confirm
search, find, look up, lookup, query, discover
convert, transform, conversion
detect, identify, spot, recognize
analyze, analytics, assess, evaluate
monitor, track, watch, tracker
compare, comparison, versus, vs
buy, purchase, order
delete, remove, erase
store, save, persist, storage
current, latest, live, real time, realtime, right now, up to date
historical, history, past, previous, archive
new, newest, recent, fresh, newly
trending, popular, hot, viral, trend
top, best, biggest, largest, highest, leading
leaderboard, ranking, rank
statistics, stats, metrics
score, rating, grade
price, cost, quote, pricing, how much, worth
forecast, prediction, predict, outlook
alert, notification, notify, alarm
batch, bulk, multiple
temporary, disposable, throwaway, burner, temp, ephemeral
random, rng, randomness, entropy
summarize, summary, tldr, tl dr, digest, condense, recap, sum up, gist, synopsis
translate, translation, translator
sentiment, mood, tone, emotion, feeling, positive or negative, vibe
classify, categorize, classification, label
entity, ner, named entity
keyword, key phrase, keyphrase
rewrite, paraphrase, rephrase, reword
grammar, proofread, spelling, spellcheck
anonymize, redact, mask, deidentify, scrub
pii, personal information, personal data, sensitive information, personally identifiable
moderation, toxicity, nsfw, offensive, profanity
ai, artificial intelligence
llm, language model, chatbot, chat completion
ml, machine learning
embedding, vector
image, picture, photo, pic, img, photograph, illustration
video, clip, movie, film, footage
audio, sound, recording
music, song, tune
transcribe, transcription, speech to text, stt, audio to text, subtitle, caption
tts, text to speech, voiceover, read aloud, narrate, speech synthesis
speech, voice
ocr, optical character recognition, text recognition
screenshot, screen capture, screen grab, screencap, screen shot
resize, scale, shrink, thumbnail, downscale
compress, smaller, minify
upscale, enlarge, super resolution
avatar, profile picture, pfp
qr, qrcode, qr code
joke, pun, humor, gag
art, artwork, drawing, painting
website, site, web page, webpage, homepage, web site
url, link, uri, hyperlink
web, internet
scrape, crawl, scraper, crawler, spider
extract, parse, pull out
shorten, short link, short url, shortener, tinyurl, shorter
metadata, meta tag, open graph, opengraph
seo, search engine optimization
browser, headless, puppeteer, playwright, chrome
markdown, md
document, doc, documentation, docs, manual
spreadsheet, excel, xlsx, csv
article, blog post, blog, essay
news, headline, breaking news, current events
rss, atom feed, news feed
paper, publication, preprint, academic, scholarly, literature, journal
book, ebook, novel, isbn
dictionary, definition, define, meaning
wikipedia, wiki, encyclopedia
fact check, claim, factual, debunk
email, mail, e mail
inbox, mailbox
sms, text message
phone, telephone, mobile, cell phone, phone number
twitter, tweet, x
retweet, repost
reply, comment, response
user, account, profile
username, handle, screen name, nickname
hacker news, hn, hackernews, ycombinator
stack overflow, stackoverflow, stack exchange
product hunt, producthunt
youtube, yt
repository, repo
package, library, dependency, module
developer, programmer, engineer, dev, coder
code, programming, coding, software
javascript, js
database, db
regex, regular expression
uuid, guid, unique id, unique identifier
hash, checksum, sha, sha256, md5
password, passphrase, passcode
jwt, json web token
ui, user interface, frontend
devops, ci cd, infrastructure
kubernetes, k8s
test, qa, quality assurance
dns, name server, nameserver, domain name system
domain, hostname, domain name
whois, rdap, registrar, domain registration
ip, ip address, ipv4, ipv6
asn, autonomous system, bgp
ssl, tls, certificate, cert
mx, mail server, mail exchange
uptime, downtime, outage, availability
latency, response time, ping
tech stack, technology, built with, technology stack
vulnerability, cve, exploit, security hole, security flaw, vuln
malware, virus, malicious, trojan
scam, scammer, fraud, fraudulent, phishing
rug, rugpull, rug pull, honeypot
blacklist, blocklist, denylist, dnsbl, block list
breach, leak, pwned, compromised, hacked
safe, secure, safety, security
risk, danger, dangerous, threat, hazard
trust, reputation, trustworthy, credibility, reliable
sanction, ofac, restricted party, watchlist, embargo, denied party
aml, money laundering, anti money laundering
kyc, know customer, identity verification
compliance, regulation, regulatory
legal, law, lawyer, attorney
tos, terms of service, terms and conditions, terms of use
weather, meteorological, weather conditions
temperature, celsius, fahrenheit
rain, precipitation, rainfall
air quality, aqi, pollution, smog
earthquake, seismic, quake
geocode, coordinates, latitude, longitude, lat, lng, lon, gps
location, geolocation, geolocate, geo, located, where is
zip, zipcode, postcode, postal code, zip code
directions, route, navigation
timezone, time zone, tz, local time
holiday, day off, bank holiday, public holiday
business day, working day, workday, weekday
demographics, census, population
real estate, property, housing, house
flight, airline, airfare, plane
hotel, accommodation, lodging
travel, trip, vacation, itinerary
restaurant, dining, place to eat
recipe, cooking, meal
nutrition, calorie, diet
medical, medicine, biomedical, clinical, healthcare
drug, medication, pharmaceutical
car, vehicle, automobile, vin
job, vacancy, hiring, employment, gig
resume, cv
salary, wage, compensation
company, business, firm, organization, corporation
customer, client
competitor, competition, rival, competitive
marketing, advertising, promotion, ad
shopping, ecommerce, retail
shipping, delivery, parcel, shipment
invoice, bill, receipt
prepaid card, gift card, virtual card, debit card
human, person, worker
stock, equity, stock market
forex, fx, foreign exchange, exchange rate, currency pair
currency, fiat
dollar, usd
euro, eur
yen, jpy
sterling, gbp
gold, xau
silver, xag
oil, crude, wti, brent
inflation, cpi
economy, economic, macro, macroeconomic
interest rate, apr, apy, yield
loan, lending, borrow, lend
pnl, profit and loss, profit loss, p l, profitability, gains and losses
profit, gain, earnings
portfolio, holdings, positions
balance, holdings, net worth
ohlc, ohlcv, candle, candlestick, kline
chart, graph, plot
order book, orderbook, market depth
market cap, mcap, marketcap, market capitalization, fdv
technical analysis, ta, indicator
volatility, volatile
arbitrage, arb, price difference, mispricing
bet, betting, wager, gambling, odds
prediction market, betting market
soccer, football
crypto, cryptocurrency
token, coin, erc20
bitcoin, btc
ethereum, eth, ether
solana, sol
dogecoin, doge
ripple, xrp
polygon, matic
binance, bnb, bsc
stellar, xlm
blockchain, chain, onchain, on chain
wallet, address
transaction, tx, txn
transfer, send, movement
gas, transaction fee, network fee, gwei, gas fee
fee, charge, commission
swap, trade, exchange
dex, decentralized exchange
cex, centralized exchange
defi, decentralized finance
tvl, total value locked, value locked
liquidity pool, lp, pool, amm
stablecoin, stable coin
memecoin, meme coin, meme token
nft, collectible, non fungible, erc721
whale, large holder, big holder, smart money, large transfer, big wallet
holder, owner, who owns, who holds
bridge, cross chain, crosschain
perp, perpetual, futures, derivatives
smart contract, contract
ens, ethereum name service, basename
dao, governance
approval, allowance
mev, sandwich, front running, frontrun
rpc, node, json rpc
l2, layer 2, rollup
tokenomics, token economics
ppc, pay per click, paid ads, paid advertising, sem
intellectual property, trademark, patent, copyright
hr, human resources
recruiter, recruitment, headhunter, talent acquisition
churn, retention, attrition
customer support, customer service, help desk, helpdesk
bookkeeping, accounting, accountant, bookkeeper
cfo, chief financial officer
cto, chief technology officer
bi, business intelligence
kpi, key performance indicator
gtm, go to market
sop, standard operating procedure
rca, root cause, postmortem, post mortem
localization, l10n, i18n, internationalization
international, overseas, abroad, cross border
advisor, adviser, consultant, specialist, expert
brainstorm, ideation, idea
autocomplete, text completion
eli5, plain english, simple terms
sandbox, code interpreter, repl
subnet, cidr, netmask
subdomain, sub domain
redirect, forwarding, unshorten
slippage, price impact
oi, open interest
iv, implied volatility
value at risk, var
dca, dollar cost averaging
ath, all time high
tps, transactions per second, throughput
multisig, multi signature
calldata, call data, input data
depeg, peg, off peg
surebet, sure bet, sports arbitrage
bookmaker, bookie, sportsbook
kol, influencer, key opinion leader
undo, rollback, roll back, revert, reverse
calculate, calculator, calc, compute
estimate, approximate
color, colour
license, licence
usa, united states, america
uk, united kingdom, britain
`;
