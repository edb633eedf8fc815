/** English, then simplified and traditional Chinese, then Japanese. */
export const TRANSLATIONS = `
weather, 天气, 天氣, 天気, 気象, 气象
forecast, 预报, 預報, 予報
temperature, 气温, 温度, 氣溫, 気温
prediction, 预测, 預測, 予測
price, 价格, 價格, 行情, 币价, 多少钱, 価格, 値段, 相場
search, 搜索, 搜尋, 查找, 検索
translate, 翻译, 翻譯, 翻訳
summary, 摘要, 总结, 總結, 要約
news, 新闻, 新聞, 资讯, ニュース
image, 图片, 图像, 圖片, 照片, 画像, 写真, イラスト
video, 视频, 影片, 動画, ビデオ
audio, 音频, 语音, 語音, 音声
music, 音乐, 音樂, 音楽
transcribe, 转录, 转文字, 文字起こし
generate, 生成, 创建, 作成
screenshot, 截图, 截圖, 截屏, スクリーンショット
website, 网页, 网站, 網頁, 網站, ウェブ, サイト, ページ
url, 链接, 网址, 連結, リンク
shorten, 缩短, 短链接, 短縮
scrape, 抓取, 爬虫, 爬取, スクレイピング
extract, 提取, 抽出
text, 文本, 文字, テキスト
document, 文档, 文書, ドキュメント
file, 文件, 檔案, ファイル
upload, 上传, アップロード, 上傳
email, 邮件, 邮箱, 郵件, メール
phone, 电话, 手机号, 電話, 手机
domain, 域名, ドメイン
certificate, 证书, 証明書, 憑證
validate, 验证, 驗證, 検証, 確認
security, 安全, セキュリティ
risk, 风险, 風險, リスク
scam, 诈骗, 骗局, 钓鱼, 詐欺, フィッシング
vulnerability, 漏洞, 脆弱性
audit, 审计, 監査
sanction, 制裁
password, 密码, 密碼, パスワード
random, 随机, 隨機, ランダム, 乱数
qr, 二维码, 二維碼
code, 代码, 编程, コード
sentiment, 情绪, 情感, 感情, センチメント
analyze, 分析, 解析
twitter, 推特, 推文, ツイッター, ツイート
user, 用户, 用戶, ユーザー
joke, 笑话, 笑話, ジョーク, 冗談
chat, 聊天, 对话, チャット
ai, 人工智能, 人工知能
paper, 论文, 論文
location, 位置, 地点, 場所
geocode, 坐标, 经纬度, 座標, 緯度
address, 地址, 住所, アドレス
city, 城市, 都市
holiday, 假期, 假日, 节日, 祝日, 休日
business day, 工作日, 営業日
time, 时间, 時間, 時刻
japan, 日本
flight, 航班, 机票, フライト
hotel, 酒店, ホテル
sports, 体育, スポーツ
job, 招聘, 求人
company, 公司, 企业, 会社, 企業
legal, 法律, 法務
stock, 股票, 股价, 株価, 株式
forex, 汇率, 外汇, 匯率, 為替
currency, 货币, 通貨
dollar, 美元, ドル
gold, 黄金, ゴールド
market, 市场, 市場, マーケット
crypto, 加密货币, 加密貨幣, 数字货币, 仮想通貨, 暗号資産, 暗号通貨
bitcoin, 比特币, 比特幣, ビットコイン
ethereum, 以太坊, イーサリアム
solana, ソラナ
token, 代币, 代幣, トークン
stablecoin, 稳定币, ステーブルコイン
wallet, 钱包, 錢包, ウォレット
balance, 余额, 餘額, 残高
transaction, trade, 交易, 取引, トランザクション
swap, 兑换, スワップ
bridge, 跨链, ブリッジ
blockchain, 区块链, 链上, ブロックチェーン
contract, 合约, 合同, コントラクト, 契約
gas, fee, 手续费, 手数料, ガス
whale, 巨鲸, 鲸鱼, クジラ
holder, 持有者, 保有者, 持币
yield, 收益率, 利回り
liquidity, 流动性, 流動性
arbitrage, 套利, アービトラージ, 裁定取引
airdrop, 空投, エアドロップ
signal, 信号, シグナル
trending, 热门, 趋势, トレンド, 人気, 熱門
historical, 历史, 歷史, 履歴, 過去
current, 实时, 最新, 当前, 現在, リアルタイム
fear, 恐慌, 恐惧, 恐懼, 恐怖
greed, 贪婪, 貪婪, 強欲
index, 指数, 指數
send, 发送, 發送, 送信, 送る
notification, 通知, 提醒
liquidation, 清算, 爆仓
funding, 资金费率, 資金調達率
leaderboard, 排行, 排名, ランキング
compress, 压缩, 壓縮, 圧縮
tax, 税务, 税金
marketing, 营销, 行銷, マーケティング
phishing, 钓鱼, 诈骗, フィッシング, 詐欺
browser, 浏览器, 瀏覽器, ブラウザ
population, 人口
`;
