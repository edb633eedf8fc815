// SPDX-License-Identifier: MIT
pragma solidity ^0.8.20;

// Stand-ins for x402's two proxies, whose bytecode no package has. They have the same `settle` and nothing else.

struct Tokens { address token; uint256 amount; }
struct Permit { Tokens permitted; uint256 nonce; uint256 deadline; }
struct Payout { address to; uint256 amount; }

interface Permit2 {
    function permitWitnessTransferFrom(Permit calldata, Payout calldata, address, bytes32, string calldata, bytes calldata) external;
}

/// `kind` is the witness's EIP-712 type, and `fields` are its encoded members.
function spend(Permit memory permit, Payout memory payout, address owner, string memory kind, bytes memory fields, bytes memory signature) {
    bytes32 witness = keccak256(bytes.concat(keccak256(bytes(kind)), fields));
    string memory rest = string.concat("Witness witness)TokenPermissions(address token,uint256 amount)", kind);
    Permit2(0x000000000022D473030F116dDEE9F6B43aC78BA3).permitWitnessTransferFrom(permit, payout, owner, witness, rest, signature);
}

contract Exact {
    struct Witness { address to; uint256 validAfter; }

    function settle(Permit memory permit, address owner, Witness memory witness, bytes memory signature) external {
        require(block.timestamp >= witness.validAfter);
        spend(permit, Payout(witness.to, permit.permitted.amount), owner, "Witness(address to,uint256 validAfter)", abi.encode(witness), signature);
    }
}

contract Upto {
    struct Witness { address to; address facilitator; uint256 validAfter; }

    function settle(Permit memory permit, uint256 amount, address owner, Witness memory witness, bytes memory signature) external {
        require(amount > 0 && msg.sender == witness.facilitator && block.timestamp >= witness.validAfter);
        spend(permit, Payout(witness.to, amount), owner, "Witness(address to,address facilitator,uint256 validAfter)", abi.encode(witness), signature);
    }
}

/// A facilitator that is a contract. A call that fails does not stop the rest.
contract Batcher {
    function run(address target, bytes[] memory calls) external {
        for (uint256 i; i < calls.length; i++) target.call(calls[i]);
    }
}
