OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "probe",
//   "registers": {"system": [0], "taylor": [1, 2], "step": [3], "branch": [4, 5], "ancilla": [6], "signal": [7], "units": [8], "work": [9]},
//   "success": null,
//   "size": 2,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.077389710836512, "needs_probe": true, "rounds": 0, "damping": 0.0, "reference": 6, "mask": 127, "first": 4, "last": 5, "zeros": 128},
//   "plan": {"method": "kernel", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.07820385511154755, "m": 1, "k": 1, "p": 1, "h": 1.0, "degree": 14, "rounds": 1, "queries": 42, "qubits": 11, "success_probability": 0.9521704682776702, "objective": "cx", "notes": {"scaling": "[1.732, 1]; undone in the circuit", "step weights": "exp(0.21 t), or 1.234 a step", "shift": "each step expands A +0.325 I"}}
// }

gate O_x_1 q0 {
}

gate mux_ry_1 q0, q1, q2, q3, q4 {
  ry(1.5325944101149256) q0;
  cx q1, q0;
  ry(-0.038201916679971) q0;
  cx q2, q0;
  ry(-0.038201916679971) q0;
  cx q1, q0;
  ry(-0.038201916679971026) q0;
  cx q3, q0;
  ry(-0.03454782428059894) q0;
  cx q1, q0;
  ry(-0.03454782428059891) q0;
  cx q2, q0;
  ry(-0.03454782428059891) q0;
  cx q1, q0;
  ry(-0.03454782428059888) q0;
  cx q4, q0;
  ry(0.03454782428059888) q0;
  cx q1, q0;
  ry(0.03454782428059891) q0;
  cx q2, q0;
  ry(0.03454782428059891) q0;
  cx q1, q0;
  ry(0.03454782428059894) q0;
  cx q3, q0;
  ry(0.038201916679971026) q0;
  cx q1, q0;
  ry(0.038201916679971) q0;
  cx q2, q0;
  ry(0.038201916679971) q0;
  cx q1, q0;
  ry(-1.5325944101149256) q0;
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

gate mux_ry_dg_1 q0, q1 {
  ry(1.204463748316502) q0;
  cx q1, q0;
  ry(-1.204463748316502) q0;
}

gate increment_1 q0, q1 {
  cx q1, q0;
}

gate dense_unitary_1 q0 {
  gphase(0.7853981633974483);
  rz(-3.141592653589793) q0;
  ry(0.8570719478501307) q0;
  rz(1.5707963267948966) q0;
}

gate dense_unitary_2 q0 {
  gphase(1.5707963267948966);
  rz(-3.141592653589793) q0;
  ry(0.857071947850131) q0;
}

gate peres_1 q0, q1, q2 {
  h q1;
  t q1;
  cx q0, q1;
  tdg q1;
  cx q2, q1;
  t q1;
  cx q0, q1;
  tdg q1;
  cx q2, q1;
  h q1;
  t q0;
  t q2;
  cx q2, q0;
  tdg q0;
}

gate if_mark_1 q0, q1, q2, q3 {
  x q2;
  x q3;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q2, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  x q2;
  x q3;
}

gate mux_rz_1(a0, a1) q0, q1, q2, q3 {
  rz(a0) q0;
  cx q1, q0;
  rz(a1) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a1) q0;
  cx q3, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a1) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a1) q0;
  cx q3, q0;
}

gate O_x_dg_1 q0 {
}

gate if_mark_dg_1 q0, q1, q2, q3 {
  x q3;
  x q2;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q2, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  x q3;
  x q2;
}

gate peres_dg_1 q0, q1, q2 {
  t q0;
  cx q2, q0;
  tdg q2;
  tdg q0;
  h q1;
  cx q2, q1;
  t q1;
  cx q0, q1;
  tdg q1;
  cx q2, q1;
  t q1;
  cx q0, q1;
  tdg q1;
  h q1;
}

gate dense_unitary_dg_1 q0 {
  gphase(-1.5707963267948966);
  ry(-0.857071947850131) q0;
  rz(3.141592653589793) q0;
}

gate dense_unitary_dg_2 q0 {
  gphase(-0.7853981633974483);
  rz(-1.5707963267948966) q0;
  ry(-0.8570719478501307) q0;
  rz(3.141592653589793) q0;
}

gate increment_dg_1 q0, q1 {
  cx q1, q0;
}

gate mux_ry_2 q0, q1 {
  ry(1.204463748316502) q0;
  cx q1, q0;
  ry(-1.204463748316502) q0;
}

gate mux_ry_3 q0, q1 {
  ry(0.6154797086703874) q0;
  cx q1, q0;
  ry(-0.6154797086703874) q0;
}

gate mux_ry_dg_2 q0, q1, q2, q3, q4 {
  ry(1.5325944101149256) q0;
  cx q1, q0;
  ry(-0.038201916679971) q0;
  cx q2, q0;
  ry(-0.038201916679971) q0;
  cx q1, q0;
  ry(-0.038201916679971026) q0;
  cx q3, q0;
  ry(-0.03454782428059894) q0;
  cx q1, q0;
  ry(-0.03454782428059891) q0;
  cx q2, q0;
  ry(-0.03454782428059891) q0;
  cx q1, q0;
  ry(-0.03454782428059888) q0;
  cx q4, q0;
  ry(0.03454782428059888) q0;
  cx q1, q0;
  ry(0.03454782428059891) q0;
  cx q2, q0;
  ry(0.03454782428059891) q0;
  cx q1, q0;
  ry(0.03454782428059894) q0;
  cx q3, q0;
  ry(0.038201916679971026) q0;
  cx q1, q0;
  ry(0.038201916679971) q0;
  cx q2, q0;
  ry(0.038201916679971) q0;
  cx q1, q0;
  ry(-1.5325944101149256) q0;
}

gate if_mark_2 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate taylor_sum_dg_1 q0, q1 {
  mux_ry_dg_1 q0, q1;
}

gate if_mark_3 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate O_A_1 q0, q1 {
  gphase(-0.7853981633974483);
  dense_unitary_1 q0;
  cz q1, q0;
  rz(-3.141592653589793) q1;
  rz(-1.5707963267948966) q0;
  dense_unitary_2 q0;
}

gate if_mark_dg_2 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate increment_2 q0, q1, q2 {
  peres_1 q0, q1, q2;
}

gate if_z_1(a0) q0, q1, q2, q3 {
  mux_rz_1(a0, a0) q0, q1, q2, q3;
}

gate source_dg_1 q0, q1, q2, q3 {
  O_x_dg_1 q0;
  cx q3, q2;
  ry(-1.852094381968173) q3;
}

gate if_z_2(a0) q0, q1, q2, q3, q4, q5, q6, q7, q8 {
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
  mux_rz_1(a0, -a0) q0, q1, q8, q3;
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

gate source_1 q0, q1, q2, q3 {
  ry(1.852094381968173) q3;
  cx q3, q2;
  O_x_1 q0;
}

gate increment_dg_2 q0, q1, q2 {
  peres_dg_1 q0, q1, q2;
}

gate O_A_dg_1 q0, q1 {
  gphase(0.7853981633974483);
  dense_unitary_dg_1 q0;
  rz(1.5707963267948966) q0;
  rz(3.141592653589793) q1;
  cz q1, q0;
  dense_unitary_dg_2 q0;
}

gate taylor_sum_1 q0, q1 {
  mux_ry_2 q0, q1;
}

gate if_mark_dg_3 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate units_1 q0, q1 {
  mux_ry_3 q1, q0;
}

gate query_1 q0, q1, q2, q3 {
  if_mark_3 q3, q1, q2;
  O_A_1 q0, q3;
  if_mark_dg_2 q3, q1, q2;
}

gate query_dg_1 q0, q1, q2, q3 {
  if_mark_3 q3, q1, q2;
  O_A_dg_1 q0, q3;
  if_mark_dg_2 q3, q1, q2;
}

gate U_C_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  ry(1.5693182219429038) q4;
  mux_ry_1 q5, q1, q2, q3, q4;
  cx q5, q4;
  if_mark_2 q6, q4, q3;
  taylor_sum_dg_1 q1, q4;
  increment_1 q3, q4;
  query_1 q0, q5, q3, q7;
  increment_2 q1, q2, q5;
  cx q5, q4;
  cx q4, q5;
  if_mark_1 q5, q4, q1, q2;
  ry(1.5693182219429038) q4;
}

gate U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  ry(-1.5693182219429038) q4;
  if_mark_dg_1 q5, q4, q1, q2;
  cx q4, q5;
  cx q5, q4;
  increment_dg_2 q1, q2, q5;
  query_dg_1 q0, q5, q3, q7;
  increment_dg_1 q3, q4;
  taylor_sum_1 q1, q4;
  if_mark_dg_3 q6, q4, q3;
  cx q5, q4;
  mux_ry_dg_2 q5, q1, q2, q3, q4;
  ry(-1.5693182219429038) q4;
}

gate qsvt_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  h q7;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7648845835338574) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.7648845835338574) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7535866769449965) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7407196724346639) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.7407196724346639) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7275793502365747) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.715965044292264) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.715965044292264) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7078840924415587) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7049767951035808) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.7049767951035808) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7078840924415587) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.715965044292264) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.715965044292264) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7275793502365747) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7407196724346639) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.7407196724346639) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7535866769449965) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7648845835338574) q7, q4, q5, q6;
  source_dg_1 q0, q1, q2, q3;
  if_z_2(-0.7648845835338574) q7, q0, q1, q2, q3, q4, q5, q6, q8;
  source_1 q0, q1, q2, q3;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  rz(-2.9573888757562945) q7;
  h q7;
}

qubit[1] system;
qubit[2] taylor;
qubit[1] step;
qubit[2] branch;
qubit[1] ancilla;
qubit[1] signal;
qubit[1] units;
qubit[1] work;

ry(3.141592653589793) step[0];
cx step[0], taylor[1];
O_x_1 system[0];
qsvt_1 system[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], work[0];
units_1 system[0], units[0];
