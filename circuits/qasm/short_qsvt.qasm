OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 1,
//   "role": "solution",
//   "registers": {"system": [0], "taylor": [1, 2], "step": [3], "branch": [4, 5], "ancilla": [6], "signal": [7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 3.141592653589793,
//   "gauge": {"scale": 1.6826260243982571, "needs_probe": false, "rounds": 1, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0},
//   "plan": {"method": "qsvt", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.08892987999929537, "m": 1, "k": 2, "p": 1, "h": 1.0, "degree": 15, "rounds": 1, "queries": 45, "qubits": 10, "success_probability": 0.8490102136049186}
// }

gate O_x_1 q0 {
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

gate increment_dg_1 q0, q1 {
  cx q1, q0;
}

gate mux_ry_1 q0, q1 {
  ry(1.3374386429419407) q0;
  cx q1, q0;
  ry(-1.3374386429419407) q0;
}

gate mux_ry_2 q0, q1, q2 {
  ry(1.2907560015353843) q0;
  cx q1, q0;
  ry(-0.2800403252595123) q0;
  cx q2, q0;
  ry(0.2800403252595123) q0;
  cx q1, q0;
  ry(-1.2907560015353843) q0;
}

gate mux_ry_3 q0, q1, q2 {
  ry(0.5525051443307418) q0;
  cx q1, q0;
  ry(1.0182911824641547) q0;
  cx q2, q0;
  ry(-1.0182911824641547) q0;
  cx q1, q0;
  ry(-0.5525051443307418) q0;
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

gate and_gate_1 q0, q1, q2 {
  ry(0.7853981633974483) q0;
  cx q2, q0;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  cx q2, q0;
  ry(-0.7853981633974483) q0;
}

gate dense_unitary_dg_1 q0 {
  gphase(-1.5707963267948966);
  ry(-0.9272952180016122) q0;
  rz(3.141592653589793) q0;
}

gate dense_unitary_dg_2 q0 {
  gphase(-0.7853981633974483);
  rz(1.5707963267948966) q0;
  ry(-0.152649328395265) q0;
}

gate mux_ry_dg_1 q0, q1, q2 {
  ry(0.5525051443307418) q0;
  cx q1, q0;
  ry(1.0182911824641547) q0;
  cx q2, q0;
  ry(-1.0182911824641547) q0;
  cx q1, q0;
  ry(-0.5525051443307418) q0;
}

gate mux_ry_dg_2 q0, q1, q2 {
  ry(1.2907560015353843) q0;
  cx q1, q0;
  ry(-0.2800403252595123) q0;
  cx q2, q0;
  ry(0.2800403252595123) q0;
  cx q1, q0;
  ry(-1.2907560015353843) q0;
}

gate dense_unitary_dg_3 q0 {
  rz(-3.141592653589793) q0;
  ry(-1.0799445463968773) q0;
  rz(3.141592653589793) q0;
}

gate mux_ry_dg_3 q0, q1, q2, q3, q4 {
  ry(1.4623457881837063) q0;
  cx q1, q0;
  ry(-0.02085276854318502) q0;
  cx q2, q0;
  ry(-0.02085276854318502) q0;
  cx q1, q0;
  ry(-0.1084505386111902) q0;
  cx q3, q0;
  ry(-0.10586675109870652) q0;
  cx q1, q0;
  ry(-0.018268981030701348) q0;
  cx q2, q0;
  ry(-0.018268981030701348) q0;
  cx q1, q0;
  ry(-0.10586675109870658) q0;
  cx q4, q0;
  ry(0.10586675109870658) q0;
  cx q1, q0;
  ry(0.018268981030701348) q0;
  cx q2, q0;
  ry(0.018268981030701348) q0;
  cx q1, q0;
  ry(0.10586675109870652) q0;
  cx q3, q0;
  ry(0.1084505386111902) q0;
  cx q1, q0;
  ry(0.02085276854318502) q0;
  cx q2, q0;
  ry(0.02085276854318502) q0;
  cx q1, q0;
  ry(-1.4623457881837063) q0;
}

gate mux_rz_1(a0) q0, q1, q2, q3 {
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q3, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q3, q0;
}

gate mux_ry_4 q0, q1, q2, q3, q4 {
  ry(1.4623457881837063) q0;
  cx q1, q0;
  ry(-0.02085276854318502) q0;
  cx q2, q0;
  ry(-0.02085276854318502) q0;
  cx q1, q0;
  ry(-0.1084505386111902) q0;
  cx q3, q0;
  ry(-0.10586675109870652) q0;
  cx q1, q0;
  ry(-0.018268981030701348) q0;
  cx q2, q0;
  ry(-0.018268981030701348) q0;
  cx q1, q0;
  ry(-0.10586675109870658) q0;
  cx q4, q0;
  ry(0.10586675109870658) q0;
  cx q1, q0;
  ry(0.018268981030701348) q0;
  cx q2, q0;
  ry(0.018268981030701348) q0;
  cx q1, q0;
  ry(0.10586675109870652) q0;
  cx q3, q0;
  ry(0.1084505386111902) q0;
  cx q1, q0;
  ry(0.02085276854318502) q0;
  cx q2, q0;
  ry(0.02085276854318502) q0;
  cx q1, q0;
  ry(-1.4623457881837063) q0;
}

gate dense_unitary_1 q0 {
  rz(-3.141592653589793) q0;
  ry(1.0799445463968773) q0;
  rz(3.141592653589793) q0;
}

gate dense_unitary_2 q0 {
  gphase(0.7853981633974483);
  ry(0.152649328395265) q0;
  rz(-1.5707963267948966) q0;
}

gate dense_unitary_3 q0 {
  gphase(1.5707963267948966);
  rz(-3.141592653589793) q0;
  ry(0.9272952180016122) q0;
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

gate mux_ry_dg_4 q0, q1 {
  ry(1.3374386429419407) q0;
  cx q1, q0;
  ry(-1.3374386429419407) q0;
}

gate increment_1 q0, q1 {
  cx q1, q0;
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

gate copies_dg_1 q0 {
  ry(-0.02868191405691851) q0;
}

gate copies_1 q0 {
  ry(0.02868191405691851) q0;
}

gate mux_rz_dg_1(a0) q0, q1, q2, q3 {
  cx q3, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q3, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(a0) q0;
}

gate O_x_dg_1 q0 {
}

gate taylor_sum_1 q0, q1, q2 {
  mux_ry_1 q1, q2;
  mux_ry_2 q0, q1, q2;
}

gate increment_dg_2 q0, q1, q2 {
  peres_dg_1 q0, q1, q2;
}

gate if_mark_2 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate O_A_dg_1 q0, q1, q2 {
  gphase(0.7853981633974483);
  dense_unitary_dg_1 q0;
  rz(1.5707963267948966) q0;
  rz(3.141592653589793) q2;
  cz q2, q0;
  dense_unitary_dg_2 q0;
  mux_ry_dg_1 q1, q0, q2;
  dense_unitary_dg_3 q0;
}

gate if_mark_dg_2 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate if_mark_dg_3 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate if_z_1(a0) q0, q1, q2, q3 {
  mux_rz_1(a0) q0, q1, q2, q3;
}

gate if_mark_3 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate O_A_1 q0, q1, q2 {
  gphase(-0.7853981633974483);
  dense_unitary_1 q0;
  mux_ry_3 q1, q0, q2;
  dense_unitary_2 q0;
  cz q2, q0;
  rz(-3.141592653589793) q2;
  rz(-1.5707963267948966) q0;
  dense_unitary_3 q0;
}

gate increment_2 q0, q1, q2 {
  peres_1 q0, q1, q2;
}

gate taylor_sum_dg_1 q0, q1, q2 {
  mux_ry_dg_2 q0, q1, q2;
  mux_ry_dg_4 q1, q2;
}

gate if_p_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  and_gate_1 q7, q1, q2;
  x q1;
  and_gate_1 q1, q3, q4;
  x q3;
  and_gate_1 q3, q5, q6;
  x q2;
  and_gate_1 q2, q1, q3;
  h q0;
  ccx q7, q2, q0;
  h q0;
  and_gate_1 q2, q1, q3;
  x q2;
  and_gate_1 q3, q5, q6;
  x q3;
  and_gate_1 q1, q3, q4;
  x q1;
  and_gate_1 q7, q1, q2;
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
}

gate if_z_dg_1(a0) q0, q1, q2, q3 {
  mux_rz_dg_1(a0) q0, q1, q2, q3;
}

gate if_p_2 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
  and_gate_1 q8, q1, q2;
  x q1;
  and_gate_1 q1, q3, q4;
  x q3;
  and_gate_1 q3, q5, q6;
  x q4;
  and_gate_1 q4, q3, q7;
  x q2;
  and_gate_1 q2, q1, q4;
  h q0;
  ccx q8, q2, q0;
  h q0;
  and_gate_1 q2, q1, q4;
  x q2;
  and_gate_1 q4, q3, q7;
  x q4;
  and_gate_1 q3, q5, q6;
  x q3;
  and_gate_1 q1, q3, q4;
  x q1;
  and_gate_1 q8, q1, q2;
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
}

gate if_mark_4 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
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

gate query_dg_1 q0, q1, q2, q3, q4 {
  if_mark_2 q4, q2, q3;
  O_A_dg_1 q0, q1, q4;
  if_mark_dg_2 q4, q2, q3;
}

gate query_1 q0, q1, q2, q3, q4 {
  if_mark_2 q4, q2, q3;
  O_A_1 q0, q1, q4;
  if_mark_dg_2 q4, q2, q3;
}

gate U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  ry(-1.733895974554141) q4;
  if_mark_dg_1 q5, q4, q1, q2;
  cx q4, q5;
  cx q5, q4;
  increment_dg_1 q3, q4;
  taylor_sum_1 q1, q2, q4;
  increment_dg_2 q1, q2, q5;
  query_dg_1 q0, q6, q5, q3, q7;
  if_mark_dg_3 q6, q4, q3;
  cx q5, q4;
  mux_ry_dg_3 q5, q1, q2, q3, q4;
  ry(-1.733895974554141) q4;
}

gate U_C_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  ry(1.733895974554141) q4;
  mux_ry_4 q5, q1, q2, q3, q4;
  cx q5, q4;
  if_mark_3 q6, q4, q3;
  query_1 q0, q6, q5, q3, q7;
  increment_2 q1, q2, q5;
  taylor_sum_dg_1 q1, q2, q4;
  increment_1 q3, q4;
  cx q5, q4;
  cx q4, q5;
  if_mark_1 q5, q4, q1, q2;
  ry(1.733895974554141) q4;
}

gate qsvt_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  h q7;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7654980353394242) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7485820430190147) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.7263412565310774) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.7006441678197141) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.6759546407760884) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.6591428241125801) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.6566555760071378) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.9141407507877588) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.9116535026823165) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.8948416860188082) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.8701521589751825) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.8444550702638192) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(0.8222142837758819) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_1(-0.8052982914554724) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  rz(-8.80234503080338) q7;
  h q7;
}

gate qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  h q7;
  rz(8.80234503080338) q7;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.8052982914554724) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.8222142837758819) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.8444550702638192) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.8701521589751825) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.8948416860188082) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.9116535026823165) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.9141407507877588) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.6566555760071378) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.6591428241125801) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.6759546407760884) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.7006441678197141) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.7263412565310774) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(0.7485820430190147) q7, q4, q5, q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  if_z_dg_1(-0.7654980353394242) q7, q4, q5, q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q6, q8;
  h q7;
}

gate run_dg_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  x q3;
  copies_1 q1;
  qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6, q7, q8;
  O_x_dg_1 q0;
}

gate run_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  O_x_1 q0;
  qsvt_1 q0, q1, q2, q3, q4, q5, q6, q7, q8;
  copies_dg_1 q1;
  x q3;
}

qubit[1] system;
qubit[2] taylor;
qubit[1] step;
qubit[2] branch;
qubit[1] ancilla;
qubit[1] signal;
qubit[1] flag;
qubit[1] work;

gphase(3.141592653589793);
O_x_1 system[0];
qsvt_1 system[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
copies_dg_1 taylor[0];
x step[0];
x taylor[0];
if_p_1 taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
x taylor[0];
run_dg_1 system[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
x system[0];
if_p_2 system[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
x system[0];
run_1 system[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
if_mark_4 flag[0], taylor[0], taylor[1], step[0], branch[0], branch[1], ancilla[0], signal[0], work[0];
