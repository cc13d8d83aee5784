OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 1,
//   "role": "solution",
//   "registers": {"system": [0, 1, 2, 3], "order": [4, 5, 6, 7], "ancilla": [8, 9, 10, 11, 12, 13], "flag": [14], "work": [15]},
//   "success": {"flag": 1},
//   "size": 16,
//   "global_phase": 0.0,
//   "gauge": {"scale": 1.8132900202476896, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0},
//   "plan": {"method": "taylor", "parameters": "tight", "encoding": "toeplitz", "knowledge": "computed", "size": 16, "T": 2.0, "epsilon": 0.01, "error_bound": 0.008201637169637028, "m": 1, "k": 9, "p": 0, "h": 2.0, "degree": 9, "rounds": 0, "queries": 9, "qubits": 16, "success_probability": 0.6875431428640608}
// }

gate mux_ry_1 q0, q1 {
  ry(0.8286225193649912) q0;
  cx q1, q0;
  ry(0.8286225193649912) q0;
}

gate mux_ry_2 q0, q1 {
  ry(2.8436142519357883) q0;
  cx q1, q0;
  ry(-0.28825330521882475) q0;
}

gate mux_ry_3 q0, q1 {
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
}

gate mux_ry_4 q0, q1, q2 {
  ry(1.631394899064571) q0;
  cx q1, q0;
  ry(1.0326095775524493) q0;
  cx q2, q0;
  ry(-0.5381867492424474) q0;
  cx q1, q0;
  ry(0.060598572269674356) q0;
}

gate mux_ry_5 q0, q1, q2 {
  ry(2.5902462085849383) q0;
  cx q1, q0;
  ry(0.2877837389197341) q0;
  cx q2, q0;
  ry(0.3946702755455157) q0;
  cx q1, q0;
  ry(-0.41781978489878924) q0;
}

gate mux_ry_6 q0, q1, q2, q3 {
  ry(2.2591039683797147) q0;
  cx q1, q0;
  ry(0.23013054542571026) q0;
  cx q2, q0;
  ry(-0.10509216045373054) q0;
  cx q1, q0;
  ry(0.29380269123729247) q0;
  cx q3, q0;
  ry(-0.00019861053649122828) q0;
  cx q1, q0;
  ry(0.1889091413200532) q0;
  cx q2, q0;
  ry(-0.06387075634807349) q0;
  cx q1, q0;
  ry(-0.5884873834362947) q0;
}

gate mux_ry_7 q0, q1, q2, q3 {
  ry(2.362069223541896) q0;
  cx q1, q0;
  ry(0.05824682143840715) q0;
  cx q2, q0;
  ry(-0.05207235985981412) q0;
  cx q1, q0;
  ry(0.13252177831594808) q0;
  cx q3, q0;
  ry(0.3379827399450542) q0;
  cx q1, q0;
  ry(-0.0005513925673544251) q0;
  cx q2, q0;
  ry(0.16645389761616808) q0;
  cx q1, q0;
  ry(-0.36583461174730725) q0;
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

gate mux_ry_dg_1 q0, q1 {
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
}

gate mux_ry_dg_2 q0, q1 {
  ry(-0.8286225193649912) q0;
  cx q1, q0;
  ry(-0.8286225193649912) q0;
}

gate if_mark_1 q0, q1, q2, q3 {
  x q1;
  x q2;
  x q3;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q2, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  x q1;
  x q2;
  x q3;
}

gate mux_ry_dg_3 q0, q1, q2, q3 {
  ry(0.5884873834362947) q0;
  cx q1, q0;
  ry(0.06387075634807349) q0;
  cx q2, q0;
  ry(-0.1889091413200532) q0;
  cx q1, q0;
  ry(0.00019861053649122828) q0;
  cx q3, q0;
  ry(-0.29380269123729247) q0;
  cx q1, q0;
  ry(0.10509216045373054) q0;
  cx q2, q0;
  ry(-0.23013054542571026) q0;
  cx q1, q0;
  ry(-2.2591039683797147) q0;
}

gate mux_ry_dg_4 q0, q1, q2 {
  ry(-0.060598572269674356) q0;
  cx q1, q0;
  ry(0.5381867492424474) q0;
  cx q2, q0;
  ry(-1.0326095775524493) q0;
  cx q1, q0;
  ry(-1.631394899064571) q0;
}

gate coefficients_1 q0, q1, q2, q3 {
  ry(0.41950142861645967) q3;
  mux_ry_1 q2, q3;
  mux_ry_4 q1, q2, q3;
  mux_ry_6 q0, q1, q2, q3;
}

gate O_x_1 q0, q1, q2, q3 {
  ry(0.4417848968800356) q3;
  mux_ry_2 q2, q3;
  mux_ry_5 q1, q2, q3;
  mux_ry_7 q0, q1, q2, q3;
}

gate increment_1 q0, q1, q2, q3, q4, q5, q6 {
  and_gate_1 q5, q4, q0;
  and_gate_1 q6, q5, q1;
  peres_1 q2, q3, q6;
  and_gate_1 q6, q5, q1;
  cx q5, q1;
  and_gate_1 q5, q4, q0;
  cx q4, q0;
}

gate if_mark_2 q0, q1, q2 {
  x q1;
  x q2;
  and_gate_1 q0, q1, q2;
  x q1;
  x q2;
}

gate if_mark_3 q0, q1, q2, q3, q4, q5 {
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

gate coefficients_dg_1 q0, q1, q2, q3 {
  mux_ry_dg_3 q0, q1, q2, q3;
  mux_ry_dg_4 q1, q2, q3;
  mux_ry_dg_2 q2, q3;
  ry(-0.41950142861645967) q3;
}

gate if_mark_4 q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11 {
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
  x q8;
  x q9;
  x q10;
  and_gate_1 q11, q2, q3;
  x q2;
  and_gate_1 q2, q4, q5;
  x q4;
  and_gate_1 q4, q6, q7;
  x q6;
  and_gate_1 q6, q8, q9;
  x q7;
  and_gate_1 q7, q6, q10;
  x q5;
  and_gate_1 q5, q4, q7;
  x q3;
  and_gate_1 q3, q2, q5;
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(0.7853981633974483) q0;
  ccx q11, q3, q0;
  ry(-0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
  and_gate_1 q3, q2, q5;
  x q3;
  and_gate_1 q5, q4, q7;
  x q5;
  and_gate_1 q7, q6, q10;
  x q7;
  and_gate_1 q6, q8, q9;
  x q6;
  and_gate_1 q4, q6, q7;
  x q4;
  and_gate_1 q2, q4, q5;
  x q2;
  and_gate_1 q11, q2, q3;
  x q1;
  x q2;
  x q3;
  x q4;
  x q5;
  x q6;
  x q7;
  x q8;
  x q9;
  x q10;
}

gate neighbors_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  mux_ry_3 q4, q6;
  x q0;
  cx q0, q1;
  cx q0, q2;
  cx q0, q3;
  increment_1 q1, q2, q3, q5, q4, q7, q8;
  cx q0, q3;
  cx q0, q2;
  cx q0, q1;
  x q0;
  mux_ry_dg_1 q4, q6;
  cx q6, q0;
}

gate O_A_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  neighbors_1 q0, q1, q2, q3, q4, q5, q6, q7, q8;
}

gate power_2_1 q0, q1, q2, q3, q4, q5, q6, q7, q8, q9 {
  O_A_1 q0, q1, q2, q3, q4, q5, q7, q8, q9;
  if_mark_2 q6, q4, q5;
  x q6;
  O_A_1 q0, q1, q2, q3, q4, q5, q7, q8, q9;
}

gate power_4_1 q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10 {
  power_2_1 q0, q1, q2, q3, q4, q5, q6, q8, q9, q10;
  if_mark_1 q7, q4, q5, q6;
  x q7;
  power_2_1 q0, q1, q2, q3, q4, q5, q6, q8, q9, q10;
}

gate powers_1 q0, q1, q2, q3, q4, q5, q6, q7, q8, q9, q10, q11, q12, q13, q14, q15 {
  power_4_1 q0, q1, q2, q3, q8, q9, q10, q11, q6, q14, q15;
  if_mark_3 q13, q8, q9, q10, q11, q14;
  x q13;
  power_2_1 q0, q1, q2, q3, q8, q9, q10, q7, q14, q15;
  if_mark_1 q12, q8, q9, q10;
  x q12;
  O_A_1 q0, q1, q2, q3, q8, q9, q4, q14, q15;
  if_mark_2 q11, q8, q9;
  x q11;
  power_2_1 q0, q1, q2, q3, q8, q9, q10, q5, q14, q15;
}

qubit[4] system;
qubit[4] order;
qubit[6] ancilla;
qubit[1] flag;
qubit[1] work;

coefficients_1 order[0], order[1], order[2], order[3];
O_x_1 system[0], system[1], system[2], system[3];
powers_1 system[0], system[1], system[2], system[3], order[0], order[1], order[2], order[3], ancilla[0], ancilla[1], ancilla[2], ancilla[3], ancilla[4], ancilla[5], flag[0], work[0];
coefficients_dg_1 order[0], order[1], order[2], order[3];
if_mark_4 flag[0], order[0], order[1], order[2], order[3], ancilla[0], ancilla[1], ancilla[2], ancilla[3], ancilla[4], ancilla[5], work[0];
