/**
 * Words that say little alone and name a topic together. A query with a word from each side of the plus, near each
 * other and in either order, is answered by a listing with a word on the right.
 */
export const SENSES = `
text, words, read, writing, handwriting + image, photo, picture, scan, screenshot, receipt > ocr
text, words, write, written, notes, type + audio, recording, podcast, voice, mp3, video, meeting, spoken > transcribe
text, article, read + aloud, loud, voice > tts
picture, image, photo, png, jpeg, snapshot, capture + website, site, webpage, page, homepage, url > screenshot
picture, image, photo + smaller, size, dimensions, width, bigger, reduce > resize, compress
picture, image, photo + objects, describe, recognize, identify, contain > vision, ocr, object
text, article, document, report, essay, page, story + shorter, shorten, boil, condense, brief, points, sentences > summarize
text, sentence, paragraph, email, wording, sound + formal, polite, casual, friendly, professional, simpler > rewrite
remove, hide, strip, mask, blank + names, personal, private, sensitive > anonymize, redact, pii
review, comment, feedback, customer, text + happy, angry, positive, negative, upset, satisfied > sentiment
statement, claim, fact, rumor, assertion + true, false, correct, accurate, check, wrong > fact check, claim, fact
text, paragraph, prose, unstructured + json, fields, structured > schema, unstructured
page, site, website, article, url + text, content, body, readable, markdown > extract, scrape
link, url + preview, card, title, thumbnail > metadata, preview
link, url + lead, end up, destination, final, hops, expand, goes > redirect
link, url + short, shorter, tiny, long > shorten
link, url, site, website + safe, dangerous, malicious, scam, fake, legit, click > phishing, safety
crawl, crawler, scrape, bot, spider + allowed, permitted, forbid, block, rules, permission > robots txt
site, website + built, framework, software, cms, runs, powered > tech stack
site, website, server + down, offline, reachable, responding > uptime
site, website, domain + hosted, hosting, provider, cdn > cloud, hosting, asn
domain, site, website + owns, owner, registered, behind, old, age > whois
domain, name, username, handle + free, taken, available, unused, claimed > availability
dns + spread, changes, worldwide, everywhere > propagation
blog, podcast, site, subscribe, entries + feed > rss
email, mail, domain + spoof, forge, impersonate, authentication, spam folder > spf, dkim, dmarc
email, mail, mailbox + real, exist, bounce, valid, fake, works > deliverable, validate
email, mail, sms, message + send, deliver > notification
ip + bad, abuse, attack, malicious, reported, suspicious > reputation, blacklist
ip + owns, owner, belongs, provider, operator > asn
ip, network, hosts + range, mask, prefix, usable > subnet, cidr
password, credentials + leaked, stolen, exposed, hacked > breach
password + strong, new, make > entropy, generate
number, digit + pick, choose, between, draw > random
number + landline, mobile, cell, carrier, caller > phone
code, script, python, snippet, program + run, execute, evaluate > sandbox
file, document, attachment + share, host, store, download > upload
people, residents, households, families + live, area, neighborhood, earn, zip > demographics, population
person, someone, people, lead, prospect, contact + employer, title, background, linkedin, career, works > enrich, people search
human, person, someone, people + errand, task, chore, physical > worker, task
company, supplier, vendor, person, organization, customer, business + sanction, blacklist, embargo, banned > restricted party, ofac
bank, office, market, shops + open, closed > business day, holiday
hot, cold, warm, wet, freezing + outside, today, tomorrow, yesterday, weekend, summer, winter, last, week > weather, temperature
dollar, usd, euro, eur, yen, jpy, pound, gbp + euro, eur, yen, jpy, pound, gbp, peso, rupee, yuan, franc > exchange rate, forex
protect, register, copy, steal, infringe + brand, logo, invention, idea > trademark, patent, intellectual property
customer, user, subscriber, client + cancel, leave, keep, retain, lose > churn, retention
pay, salary, wages + employee, staff > payroll
job, candidate, engineer, employee + interview, hire, ad, posting > recruiter, hiring
enter, expand, expansion, launch + country, abroad, overseas > international, market entry
token, coin + sec, howey, regulator, legally > regulatory, securities law
token, coin, memecoin, contract + scam, trap, legit, fake, unsellable, fraud > honeypot, rug
token, coin, supply + locked, released, vest, cliff > unlock, vesting
token, coin + owns, holds, owners > holder
move, send, transfer, get + chain, arbitrum, optimism, polygon, l2, network > bridge
move, send, transfer + from ethereum, from base, from solana, to ethereum, to base, to solana > bridge
transaction, transfer, send + cost, fee, expensive > gas
transaction, tx + before, test, preview > simulate
transaction, contract, hex, function + input, calldata, selector > decode, calldata, abi
contract, dapp, spender + allowed, spend, permission, revoke, access > approval
wallet, address + old, created, earliest > age, first
wallet, address + belongs, behind, whose, identity > label, identity
wallet, address + interact, deals, partners, connected, linked > counterparty, related
wallet, address + worth, value, contains, holds > portfolio, balance
wallet, trader + profit, money, winning, losing > pnl
best, top, successful, profitable + trader, bettor, player > leaderboard
big, large, huge, biggest + transfer, transaction, wallet, buyer, holder > whale
earn, best, highest + interest, return, stablecoin, idle, deposit > yield, apy
volume, trades, trading, sales + fake, manipulated, inflated, artificial > wash trading
strategy + test, past, historical > backtest
move, moving, track + together, tandem, each other > correlation
bids, buy orders + asks, sell orders, depth > order book
loan, position, collateral + risk, underwater, danger > liquidation, health factor
delete, deletion, action, change + reversed, undone, rolled back, recover, permanent, restore > undo, irreversible
books, ledger, expenses, receipts + keep, balance, reconcile, record > bookkeeping
market + big, size, large, demand > market sizing, market research
charge, price + product, saas, subscription, service, plan > pricing strategy, pricing
feature + prioritize, plan, build next > roadmap, product
contract, agreement, lease + negotiate, clause, vendor, draft, look over > contract review, legal
google, search, site, website + rank, ranking, traffic, visibility > seo
staff, employee, team + train, teach, coach > training, learning
server, system, service, protocol + hacked, outage, failed, crashed > incident
email, mail, inbox, address + temporary, disposable, throwaway, burner > disposable, temporary
domain, dns, mail + mail server, receives, accepts > mx
certificate, cert, https + expire, run out, valid, trusted, issuer > ssl
site, website, response + secure, hardened, headers > security header
domain, site + similar, lookalike, misspelled, impersonate > typosquat
page, site, website, url, html + print, printable, pdf > render, pdf
browser, chrome + remote, cloud, control, automate, drive > headless, session
web, internet, online + search, look up, find > web search
address, place, street + coordinates, gps, latitude, map > geocode
weather, temperature, rain, hot, cold + was, were, ago, yesterday, last > historical
price, worth, cost + was, were, ago, yesterday, last year > historical
weather, rain, snow, temperature, sunny + will, going, tomorrow, week, weekend > forecast
image, picture, art, illustration + prompt, description, make, create, draw > text to image, generate
video, clip, animation + prompt, text, make, generate > create, text to video
tweet, post + account, user, someone, recent > timeline
community, group, list + who, belongs, joined > member
account, user + follows, subscribers > follower
error, bug, exception + code, fix, solved, throw > stackoverflow
library, package, module + javascript, js, node, typescript > npm
library, package, module + python, pip > pypi
protocol, defi, aave, lido, compound + deposited, locked, size > tvl
transaction, tx + explain, did, happened, understand, readable > interpretation, decode, trace
contract + code, solidity > source code
contract + interface, functions, methods > abi
supply, token + spread, evenly, concentrated, distributed > concentration, distribution, holder
token, coin, pair, pool + launched, brand new, just, newly > launch, new
swap, trade, order + move price, moves market, impact > price impact, slippage
price, odds + gap, difference, discrepancy, differ > arbitrage
market, crypto, investor + feel, mood, scared, optimistic > sentiment, fear
stablecoin, usdc, usdt, dai + dollar, lost, below > depeg
nft, collection + worth, value, floor > valuation
betting, bet, market, coin, token + most, popular, hottest > trending
`;
