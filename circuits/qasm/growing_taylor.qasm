OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0, 1], "order": [2, 3, 4], "source": [5], "flag": [6], "work": [7]},
//   "success": {"flag": 1},
//   "size": 4,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 4.0928443802935695, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "taylor", "parameters": "tight", "encoding": "pauli", "knowledge": "computed", "size": 4, "T": 0.4, "epsilon": 0.001, "error_bound": 0.0001712637933660558, "m": 1, "k": 5, "p": 0, "h": 0.4, "degree": 5, "rounds": 0, "queries": 5, "qubits": 8, "success_probability": 0.8460490401528457, "objective": "cx", "notes": {}}
// }

gate mux_ry_1 q0, q1 {
  ry(1.6123231058087277) q0;
  cx q1, q0;
  ry(-1.4233927716695407) q0;
}

gate mux_ry_2 q0, q1 {
  ry(1.1071487177940904) q0;
  cx q1, q0;
  ry(-1.1071487177940904) q0;
}

gate mux_ry_3 q0, q1 {
  ry(0.46364760900080615) q0;
  cx q1, q0;
  ry(-0.46364760900080615) q0;
}

gate mux_ry_4 q0, q1, q2 {
  ry(1.6398339979274668) q0;
  cx q1, q0;
  ry(0.06903767113257031) q0;
  cx q2, q0;
  ry(-1.1967636498316687) q0;
  cx q1, q0;
  ry(0.37403267696322784) q0;
}

gate mux_ry_5 q0, q1, q2, q3 {
  ry(1.6289543329914706) q0;
  cx q1, q0;
  ry(0.01741503997870207) q0;
  cx q2, q0;
  ry(0.031875403880074094) q0;
  cx q1, q0;
  ry(0.04369764229520212) q0;
  cx q3, q0;
  ry(0.3692528030569838) q0;
  cx q1, q0;
  ry(0.2849018069947064) q0;
  cx q2, q0;
  ry(-0.08114420621628639) q0;
  cx q1, q0;
  ry(-0.8354975105269199) q0;
}

gate pauli_string_1 q0, q1 {
  cx q1, q0;
}

gate mux_ry_dg_1 q0, q1, q2, q3 {
  ry(0.8354975105269199) q0;
  cx q1, q0;
  ry(0.08114420621628639) q0;
  cx q2, q0;
  ry(-0.2849018069947064) q0;
  cx q1, q0;
  ry(-0.3692528030569838) q0;
  cx q3, q0;
  ry(-0.04369764229520212) q0;
  cx q1, q0;
  ry(-0.031875403880074094) q0;
  cx q2, q0;
  ry(-0.01741503997870207) q0;
  cx q1, q0;
  ry(-1.6289543329914706) q0;
}

gate mux_ry_dg_2 q0, q1, q2 {
  ry(-0.37403267696322784) q0;
  cx q1, q0;
  ry(1.1967636498316687) q0;
  cx q2, q0;
  ry(-0.06903767113257031) q0;
  cx q1, q0;
  ry(-1.6398339979274668) q0;
}

gate mux_ry_dg_3 q0, q1 {
  ry(1.4233927716695407) q0;
  cx q1, q0;
  ry(-1.6123231058087277) q0;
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

gate coefficients_1 q0, q1, q2, q3 {
  ry(0.8993721141819907) q3;
  mux_ry_1 q2, q3;
  mux_ry_4 q1, q2, q3;
  mux_ry_5 q0, q1, q2, q3;
}

gate O_x_1 q0, q1, q2 {
  x q2;
  mux_ry_2 q1, q2;
  mux_ry_2 q0, q2;
  x q2;
}

gate O_b_1 q0, q1, q2 {
  mux_ry_3 q1, q2;
  mux_ry_3 q0, q2;
}

gate O_A_1 q0, q1, q2 {
  pauli_string_1 q0, q2;
}

gate coefficients_dg_1 q0, q1, q2, q3 {
  mux_ry_dg_1 q0, q1, q2, q3;
  mux_ry_dg_2 q1, q2, q3;
  mux_ry_dg_3 q2, q3;
  ry(-0.8993721141819907) q3;
}

gate if_mark_1 q0, q1, q2, q3, q4, q5 {
  x q1;
  x q2;
  x q3;
  x q4;
  and_gate_1 q5, q2, q3;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q5, q4, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  and_gate_1 q5, q2, q3;
  x q1;
  x q2;
  x q3;
  x q4;
}

gate power_2_1 q0, q1, q2 {
  O_A_1 q0, q1, q2;
  O_A_1 q0, q1, q2;
}

gate powers_1 q0, q1, q2, q3, q4, q5 {
  O_A_1 q0, q1, q2;
  power_2_1 q0, q1, q3;
  power_2_1 q0, q1, q4;
}

qubit[2] system;
qubit[3] order;
qubit[1] source;
qubit[1] flag;
qubit[1] work;

coefficients_1 order[0], order[1], order[2], source[0];
O_x_1 system[0], system[1], source[0];
O_b_1 system[0], system[1], source[0];
powers_1 system[0], system[1], order[0], order[1], order[2], source[0];
coefficients_dg_1 order[0], order[1], order[2], source[0];
if_mark_1 flag[0], order[0], order[1], order[2], source[0], work[0];
