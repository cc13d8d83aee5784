OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0, 1, 2], "flag": [3]},
//   "success": {"flag": 1},
//   "size": 8,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.0, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "trotter", "parameters": "tight", "encoding": "pauli", "knowledge": "computed", "size": 8, "T": 1.5, "epsilon": 0.001, "error_bound": 0.0009828201404484698, "m": 2, "k": 4, "p": 0, "h": 0.75, "degree": 0, "rounds": 0, "queries": 0, "qubits": 4, "success_probability": 1.0, "objective": "cx", "notes": {"formula": "Blanes-Moan, on 2 groups of terms", "steps": "chosen by their error, which was computed against a classical solve"}}
// }

gate O_x_1 q0, q1, q2 {
}

gate evolution_1 q0, q1, q2 {
  rx(0.059402772323396774) q0;
  rx(0.059402772323396774) q1;
  rx(0.059402772323396774) q2;
  cx q1, q0;
  rz(0.31427265992004294) q0;
  cx q1, q2;
  rz(0.31427265992004294) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.2648796795373305) q2;
  rx(0.2648796795373305) q1;
  rx(0.2648796795373305) q0;
  cx q1, q0;
  rz(-0.21577765976972701) q0;
  cx q1, q2;
  rz(-0.21577765976972701) q2;
  cx q1, q2;
  cx q1, q0;
  rx(-0.03154881026828962) q2;
  rx(-0.03154881026828962) q1;
  rx(-0.03154881026828962) q0;
  cx q1, q0;
  rz(0.651504999849684) q0;
  cx q1, q2;
  rz(0.651504999849684) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.1645327168151246) q2;
  rx(0.1645327168151246) q1;
  rx(0.1645327168151246) q0;
  cx q1, q0;
  rz(0.651504999849684) q0;
  cx q1, q2;
  rz(0.651504999849684) q2;
  cx q1, q2;
  cx q1, q0;
  rx(-0.03154881026828962) q2;
  rx(-0.03154881026828962) q1;
  rx(-0.03154881026828962) q0;
  cx q1, q0;
  rz(-0.21577765976972701) q0;
  cx q1, q2;
  rz(-0.21577765976972701) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.2648796795373305) q2;
  rx(0.2648796795373305) q1;
  rx(0.2648796795373305) q0;
  cx q1, q0;
  rz(0.31427265992004294) q0;
  cx q1, q2;
  rz(0.31427265992004294) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.11880554464679355) q2;
  rx(0.11880554464679355) q1;
  rx(0.11880554464679355) q0;
  cx q1, q0;
  rz(0.31427265992004294) q0;
  cx q1, q2;
  rz(0.31427265992004294) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.2648796795373305) q2;
  rx(0.2648796795373305) q1;
  rx(0.2648796795373305) q0;
  cx q1, q0;
  rz(-0.21577765976972701) q0;
  cx q1, q2;
  rz(-0.21577765976972701) q2;
  cx q1, q2;
  cx q1, q0;
  rx(-0.03154881026828962) q2;
  rx(-0.03154881026828962) q1;
  rx(-0.03154881026828962) q0;
  cx q1, q0;
  rz(0.651504999849684) q0;
  cx q1, q2;
  rz(0.651504999849684) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.1645327168151246) q2;
  rx(0.1645327168151246) q1;
  rx(0.1645327168151246) q0;
  cx q1, q0;
  rz(0.651504999849684) q0;
  cx q1, q2;
  rz(0.651504999849684) q2;
  cx q1, q2;
  cx q1, q0;
  rx(-0.03154881026828962) q2;
  rx(-0.03154881026828962) q1;
  rx(-0.03154881026828962) q0;
  cx q1, q0;
  rz(-0.21577765976972701) q0;
  cx q1, q2;
  rz(-0.21577765976972701) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.2648796795373305) q2;
  rx(0.2648796795373305) q1;
  rx(0.2648796795373305) q0;
  cx q1, q0;
  rz(0.31427265992004294) q0;
  cx q1, q2;
  rz(0.31427265992004294) q2;
  cx q1, q2;
  cx q1, q0;
  rx(0.059402772323396774) q2;
  rx(0.059402772323396774) q1;
  rx(0.059402772323396774) q0;
}

qubit[3] system;
qubit[1] flag;

O_x_1 system[0], system[1], system[2];
evolution_1 system[0], system[1], system[2];
x flag[0];
