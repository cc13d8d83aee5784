OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 1,
//   "role": "solution",
//   "registers": {"system": [0], "order": [1, 2, 3], "ancilla": [4, 5, 6], "flag": [7], "work": [8]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 0.0,
//   "gauge": {"scale": 1.2814186534165253, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0},
//   "plan": {"method": "taylor", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.06656670107702274, "m": 1, "k": 4, "p": 0, "h": 1.0, "degree": 4, "rounds": 0, "queries": 4, "qubits": 9, "success_probability": 0.5796949593983155}
// }

gate mux_ry_1 q0, q1 {
  ry(0.7976887422933832) q0;
  cx q1, q0;
  ry(0.7976887422933832) q0;
}

gate mux_ry_2 q0, q1, q2 {
  ry(1.597620118301993) q0;
  cx q1, q0;
  ry(0.9208299882454682) q0;
  cx q2, q0;
  ry(-0.6499663385494283) q0;
  cx q1, q0;
  ry(0.02682379150709635) q0;
}

gate mux_ry_3 q0, q1, q2 {
  ry(0.22926464893664167) q0;
  cx q1, q0;
  ry(1.341531677858255) q0;
  cx q2, q0;
  ry(-1.341531677858255) q0;
  cx q1, q0;
  ry(-0.22926464893664167) q0;
}

gate O_x_1 q0 {
}

gate dense_unitary_1 q0 {
  rz(3.141592653589793) q0;
  ry(0.575918599618354) q0;
  rz(3.141592653589793) q0;
}

gate dense_unitary_2 q0 {
  gphase(0.7853981633974483);
  ry(0.5759185996183531) q0;
  rz(1.5707963267948966) q0;
}

gate dense_unitary_3 q0 {
  gphase(1.5707963267948966);
  rz(-3.141592653589793) q0;
  ry(1.084354575030628e-15) q0;
}

gate and_gate_1 q0, q1, q2 {
  ry(0.7853981633974483) q0;
  cx q2, q0;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  cx q2, q0;
  ry(-0.7853981633974483) q0;
}

gate mux_ry_dg_1 q0, q1, q2 {
  ry(-0.02682379150709635) q0;
  cx q1, q0;
  ry(0.6499663385494283) q0;
  cx q2, q0;
  ry(-0.9208299882454682) q0;
  cx q1, q0;
  ry(-1.597620118301993) q0;
}

gate mux_ry_dg_2 q0, q1 {
  ry(-0.7976887422933832) q0;
  cx q1, q0;
  ry(-0.7976887422933832) q0;
}

gate coefficients_1 q0, q1, q2 {
  ry(0.6046300225624917) q2;
  mux_ry_1 q1, q2;
  mux_ry_2 q0, q1, q2;
}

gate O_A_1 q0, q1, q2 {
  gphase(0.7853981633974483);
  dense_unitary_1 q0;
  mux_ry_3 q1, q0, q2;
  dense_unitary_2 q0;
  cz q2, q0;
  rz(1.5707963267948966) q0;
  dense_unitary_3 q0;
}

gate if_mark_1 q0, q1, q2 {
  x q1;
  x q2;
  and_gate_1 q0, q1, q2;
  x q1;
  x q2;
}

gate coefficients_dg_1 q0, q1, q2 {
  mux_ry_dg_1 q0, q1, q2;
  mux_ry_dg_2 q1, q2;
  ry(-0.6046300225624917) q2;
}

gate if_mark_2 q0, q1, q2, q3, q4, q5, q6, q7 {
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  and_gate_1 q7, q2, q3;
  x q2;
  and_gate_1 q2, q4, q5;
  x q3;
  and_gate_1 q3, q2, q6;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q7, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  and_gate_1 q3, q2, q6;
  x q3;
  and_gate_1 q2, q4, q5;
  x q2;
  and_gate_1 q7, q2, q3;
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
}

gate power_2_1 q0, q1, q2, q3 {
  O_A_1 q0, q2, q3;
  O_A_1 q0, q1, q3;
}

gate powers_1 q0, q1, q2, q3, q4, q5, q6 {
  O_A_1 q0, q5, q1;
  O_A_1 q0, q4, q3;
  if_mark_1 q6, q4, q5;
  x q6;
  power_2_1 q0, q4, q5, q2;
}

qubit[1] system;
qubit[3] order;
qubit[3] ancilla;
qubit[1] flag;
qubit[1] work;

coefficients_1 order[0], order[1], order[2];
O_x_1 system[0];
powers_1 system[0], order[0], order[1], order[2], ancilla[0], ancilla[1], ancilla[2];
coefficients_dg_1 order[0], order[1], order[2];
if_mark_2 flag[0], order[0], order[1], order[2], ancilla[0], ancilla[1], ancilla[2], work[0];
