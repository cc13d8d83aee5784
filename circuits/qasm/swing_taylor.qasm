OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 1,
//   "role": "solution",
//   "registers": {"system": [0], "order": [1, 2, 3], "ancilla": [4, 5, 6, 7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 0.0,
//   "gauge": {"scale": 1.1882851817763735, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0},
//   "plan": {"method": "taylor", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.05632112011912591, "m": 1, "k": 5, "p": 0, "h": 1.0, "degree": 5, "rounds": 0, "queries": 5, "qubits": 10, "success_probability": 0.5711230508733712}
// }

gate mux_ry_1 q0, q1 {
  ry(0.9101656960091977) q0;
  cx q1, q0;
  ry(0.9101656960091977) q0;
}

gate mux_ry_2 q0, q1, q2 {
  ry(2.13721461976004) q0;
  cx q1, q0;
  ry(0.4419300205064624) q0;
  cx q2, q0;
  ry(-0.1751112982325303) q0;
  cx q1, q0;
  ry(-0.3873367150907603) q0;
}

gate mux_ry_3 q0, q1, q2 {
  ry(0.2006832597087722) q0;
  cx q1, q0;
  ry(1.3701130670861243) q0;
  cx q2, q0;
  ry(-1.3701130670861243) q0;
  cx q1, q0;
  ry(-0.2006832597087722) q0;
}

gate O_x_1 q0 {
}

gate dense_unitary_1 q0 {
  rz(3.141592653589793) q0;
  ry(0.4266274931268763) q0;
  rz(3.141592653589793) q0;
}

gate dense_unitary_2 q0 {
  gphase(-0.7853981633974483);
  ry(0.4266274931268759) q0;
  rz(4.71238898038469) q0;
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
  ry(0.3873367150907603) q0;
  cx q1, q0;
  ry(0.1751112982325303) q0;
  cx q2, q0;
  ry(-0.4419300205064624) q0;
  cx q1, q0;
  ry(-2.13721461976004) q0;
}

gate mux_ry_dg_2 q0, q1 {
  ry(-0.9101656960091977) q0;
  cx q1, q0;
  ry(-0.9101656960091977) q0;
}

gate coefficients_1 q0, q1, q2 {
  ry(0.9569335478636912) q2;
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
  ry(-0.9569335478636912) q2;
}

gate if_mark_2 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
  and_gate_1 q8, q2, q3;
  x q2;
  and_gate_1 q2, q4, q5;
  x q4;
  and_gate_1 q4, q6, q7;
  x q3;
  and_gate_1 q3, q2, q4;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q8, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  and_gate_1 q3, q2, q4;
  x q3;
  and_gate_1 q4, q6, q7;
  x q4;
  and_gate_1 q2, q4, q5;
  x q2;
  and_gate_1 q8, q2, q3;
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
}

gate power_2_1 q0, q1, q2, q3 {
  O_A_1 q0, q2, q3;
  O_A_1 q0, q1, q3;
}

gate powers_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  power_2_1 q0, q4, q5, q3;
  if_mark_1 q7, q4, q5;
  x q7;
  O_A_1 q0, q6, q1;
  power_2_1 q0, q4, q5, q2;
}

qubit[1] system;
qubit[3] order;
qubit[4] ancilla;
qubit[1] flag;
qubit[1] work;

coefficients_1 order[0], order[1], order[2];
O_x_1 system[0];
powers_1 system[0], order[0], order[1], order[2], ancilla[0], ancilla[1], ancilla[2], ancilla[3];
coefficients_dg_1 order[0], order[1], order[2];
if_mark_2 flag[0], order[0], order[1], order[2], ancilla[0], ancilla[1], ancilla[2], ancilla[3], work[0];
