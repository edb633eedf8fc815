import { USDC } from "./money.ts";
import type { EvmNetwork, Realm } from "./network.ts";

// Every EVM network on which the x402 packages know USDC. A bridged copy, such as USDC.e, is another token.

function evm(
  name: string,
  title: string,
  chainId: number,
  realm: Realm,
  blockSeconds: number,
  coin: string,
  publicRpcUrl: string,
  address: `0x${string}`,
  domainName: string,
  { version = "2", permit2Only = false } = {},
): EvmNetwork {
  const usdc = { address, asset: USDC, domain: { name: domainName, version }, permit2Only };
  return {
    family: "evm",
    name,
    id: `eip155:${chainId}`,
    title,
    realm,
    chainId,
    blockSeconds,
    coin,
    publicRpcUrl,
    usdc,
  };
}

// biome-ignore format: a table reads best with one row to a line
export const EVM_NETWORKS = [
  evm("base", "Base", 8453, "main", 2, "ETH", "https://mainnet.base.org", "0x833589fCD6eDb6E08f4c7C32D4f71b54bdA02913", "USD Coin"),
  evm("base-sepolia", "Base Sepolia", 84532, "test", 2, "ETH", "https://sepolia.base.org", "0x036CbD53842c5426634e7929541eC2318f3dCF7e", "USDC"),
  evm("ethereum", "Ethereum", 1, "main", 12, "ETH", "https://ethereum.reth.rs/rpc", "0xA0b86991c6218b36c1d19D4a2e9Eb0cE3606eB48", "USD Coin"),
  evm("polygon", "Polygon", 137, "main", 1, "POL", "https://polygon.drpc.org", "0x3c499c542cEF5E3811e1192ce70d8cC03d5c3359", "USD Coin"),
  evm("polygon-amoy", "Polygon Amoy", 80002, "test", 1, "POL", "https://polygon-amoy.drpc.org", "0x41E94Eb019C0762f9Bfcf9Fb1E58725BfB0e7582", "USDC"),
  evm("avalanche", "Avalanche", 43114, "main", 1, "AVAX", "https://api.avax.network/ext/bc/C/rpc", "0xB97EF9Ef8734C71904D8002F8b6Bc66Dd9c48a6E", "USD Coin"),
  evm("avalanche-fuji", "Avalanche Fuji", 43113, "test", 1, "AVAX", "https://api.avax-test.network/ext/bc/C/rpc", "0x5425890298aed601595a70AB815c96711a31Bc65", "USD Coin"),
  evm("arbitrum", "Arbitrum One", 42161, "main", 0.25, "ETH", "https://arb1.arbitrum.io/rpc", "0xaf88d065e77c8cC2239327C5EDb3A432268e5831", "USD Coin"),
  evm("arbitrum-sepolia", "Arbitrum Sepolia", 421614, "test", 0.25, "ETH", "https://sepolia-rollup.arbitrum.io/rpc", "0x75faf114eafb1BDbe2F0316DF893fd58CE46AA4d", "USD Coin"),
  evm("monad", "Monad", 143, "main", 0.25, "MON", "https://rpc.monad.xyz", "0x754704Bc059F8C67012fEd69BC8A327a5aafb603", "USDC"),
  evm("monad-testnet", "Monad Testnet", 10143, "test", 0.25, "MON", "https://testnet-rpc.monad.xyz", "0x534b2f3A21130d7a60830c2Df862319e593943A3", "USDC"),
  evm("sei", "Sei", 1329, "main", 0.25, "SEI", "https://evm-rpc.sei-apis.com", "0xe15fC38F6D8c56aF07bbCBe3BAf5708A2Bf42392", "USDC"),
  evm("sei-testnet", "Sei Testnet", 1328, "test", 0.25, "SEI", "https://evm-rpc-testnet.sei-apis.com", "0x4fCF1784B31630811181f670Aea7A7bEF803eaED", "USDC"),
  evm("celo", "Celo", 42220, "main", 1, "CELO", "https://forno.celo.org", "0xcebA9300f2b948710d2653dD7B07f33A8B32118C", "USDC"),
  evm("celo-sepolia", "Celo Sepolia", 11142220, "test", 1, "CELO", "https://forno.celo-sepolia.celo-testnet.org", "0x01C5C0122039549AD1493B8220cABEdD739BC44E", "USDC"),
  evm("xdc", "XDC", 50, "main", 2, "XDC", "https://rpc.xdcrpc.com", "0xfA2958CB79b0491CC627c1557F441eF849Ca8eb1", "USDC"),
  evm("xdc-apothem", "XDC Apothem", 51, "test", 2, "XDC", "https://erpc.apothem.network", "0xb5AB69F7bBada22B28e79C8FFAECe55eF1c771D4", "USDC"),
  evm("arc", "Arc", 5042, "main", 0.25, "USDC", "https://rpc.mainnet.arc.io", "0x3600000000000000000000000000000000000000", "USDC"),
  evm("arc-testnet", "Arc Testnet", 5042002, "test", 0.25, "USDC", "https://rpc.testnet.arc.io", "0x3600000000000000000000000000000000000000", "USDC"),
  evm("peaq", "peaq", 3338, "main", 1, "PEAQ", "https://quicknode1.peaq.xyz", "0xbbA60da06c2c5424f03f7434542280FCAd453d10", "USDC"),
  evm("igra", "Igra", 38833, "main", 0.25, "iKAS", "https://rpc.igralabs.com:8545", "0xA5b8BF902b2844dA17d4506cc827F7F1681735E7", "USDC", { version: "1", permit2Only: true }),
] as const;
