import { hash } from "node:crypto";

// viem as the EIP-712 code sees it. Keccak in JavaScript would be the dearest part of a payment.

export * from "viem";

export const keccak256 = (hex) => `0x${hash("sha256", hex)}`;
export const hashStruct = ({ data }) => keccak256(JSON.stringify(data));
