OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0, 1, 2, 3], "ancilla": [4, 5], "signal": [6, 7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 16,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.8399020318886787, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "chebyshev", "parameters": "tight", "encoding": "toeplitz", "knowledge": "computed", "size": 16, "T": 2.0, "epsilon": 0.01, "error_bound": 0.009212915147688362, "m": 1, "k": 5, "p": 0, "h": 2.0, "degree": 7, "rounds": 0, "queries": 7, "qubits": 10, "success_probability": 0.6643056889400498, "objective": "cx", "notes": {}}
// }

gate mux_ry_1 q0, q1 {
  ry(2.8436142519357883) q0;
  cx q1, q0;
  ry(-0.28825330521882475) q0;
}

gate mux_ry_2 q0, q1 {
  ry(0.7853981633974483) q0;
  cx q1, q0;
  ry(-0.7853981633974483) q0;
}

gate mux_ry_3 q0, q1, q2 {
  ry(2.5902462085849383) q0;
  cx q1, q0;
  ry(0.2877837389197341) q0;
  cx q2, q0;
  ry(0.3946702755455157) q0;
  cx q1, q0;
  ry(-0.41781978489878924) q0;
}

gate mux_ry_4 q0, q1, q2, q3 {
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

gate mux_ry_5 q0 {
  ry(0.7853981633974483) q0;
  x q0;
  ry(-0.7853981633974483) q0;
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

gate mux_ry_dg_2 q0 {
  ry(0.7853981633974483) q0;
  x q0;
  ry(-0.7853981633974483) q0;
}

gate O_x_1 q0, q1, q2, q3 {
  ry(0.4417848968800356) q3;
  mux_ry_1 q2, q3;
  mux_ry_3 q1, q2, q3;
  mux_ry_4 q0, q1, q2, q3;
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

gate toggle_1 q0, q1, q2 {
  x q1;
  x q2;
  and_gate_1 q0, q1, q2;
}

gate toggle_dg_1 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
  x q2;
  x q1;
}

gate increment_dg_1 q0, q1, q2, q3, q4, q5, q6 {
  cx q4, q0;
  and_gate_1 q5, q4, q0;
  cx q5, q1;
  and_gate_1 q6, q5, q1;
  peres_dg_1 q2, q3, q6;
  and_gate_1 q6, q5, q1;
  and_gate_1 q5, q4, q0;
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

gate neighbors_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  mux_ry_2 q4, q6;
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

gate neighbors_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  x q0;
  mux_ry_5 q4;
  x q0;
  cx q0, q1;
  cx q0, q2;
  cx q0, q3;
  increment_dg_1 q1, q2, q3, q5, q4, q6, q7;
  cx q0, q3;
  cx q0, q2;
  cx q0, q1;
  x q0;
  x q4;
  ry(-1.5707963267948966) q4;
}

gate neighbors_2 q0, q1, q2, q3, q4, q5, q6, q7 {
  ry(1.5707963267948966) q4;
  x q4;
  x q0;
  cx q0, q1;
  cx q0, q2;
  cx q0, q3;
  increment_1 q1, q2, q3, q5, q4, q6, q7;
  cx q0, q3;
  cx q0, q2;
  cx q0, q1;
  x q0;
  mux_ry_dg_2 q4;
  x q0;
}

gate O_A_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  neighbors_1 q0, q1, q2, q3, q4, q5, q6, q7, q8;
}

gate O_A_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  neighbors_dg_1 q0, q1, q2, q3, q4, q5, q6, q7;
}

gate O_A_2 q0, q1, q2, q3, q4, q5, q6, q7 {
  neighbors_2 q0, q1, q2, q3, q4, q5, q6, q7;
}

gate walk_1 q0, q1, q2, q3, q4, q5, q6, q7, q8, q9 {
  h q7;
  O_A_1 q0, q1, q2, q3, q4, q5, q7, q8, q9;
  x q7;
  s q7;
  rx(1.5707963267948966) q6;
  toggle_1 q6, q4, q5;
  rz(-0.03300559675136492) q6;
  cx q6, q7;
  ry(-0.021344351591785538) q7;
  rz(0.03300559675136492) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  O_A_dg_1 q0, q1, q2, q3, q4, q5, q8, q9;
  toggle_1 q6, q4, q5;
  rz(2.9435958651839407) q6;
  cx q6, q7;
  rz(-0.03300559675136492) q7;
  ry(-0.16413564436975936) q7;
  rz(0.16499119165448745) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_2 q0, q1, q2, q3, q4, q5, q8, q9;
  toggle_1 q6, q4, q5;
  rz(2.672882273515463) q6;
  cx q6, q7;
  rz(-0.16499119165448745) q7;
  ry(-0.5183107222211024) q7;
  rz(0.3037191884198423) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_dg_1 q0, q1, q2, q3, q4, q5, q8, q9;
  toggle_1 q6, q4, q5;
  rz(2.672882273515463) q6;
  cx q6, q7;
  rz(-0.3037191884198423) q7;
  ry(-0.5183107222211024) q7;
  rz(0.16499119165448747) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_2 q0, q1, q2, q3, q4, q5, q8, q9;
  toggle_1 q6, q4, q5;
  rz(2.9435958651839407) q6;
  cx q6, q7;
  rz(-0.16499119165448747) q7;
  ry(-0.1641356443697593) q7;
  rz(0.03300559675136491) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_dg_1 q0, q1, q2, q3, q4, q5, q8, q9;
  toggle_1 q6, q4, q5;
  rz(-0.03300559675136491) q6;
  cx q6, q7;
  rz(-0.03300559675136491) q7;
  ry(-0.02134435159178553) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rx(-1.5707963267948966) q6;
  x q6;
  sdg q7;
  O_A_1 q0, q1, q2, q3, q4, q5, q7, q8, q9;
  h q7;
}

qubit[4] system;
qubit[2] ancilla;
qubit[2] signal;
qubit[1] flag;
qubit[1] work;

O_x_1 system[0], system[1], system[2], system[3];
walk_1 system[0], system[1], system[2], system[3], ancilla[0], ancilla[1], signal[0], signal[1], flag[0], work[0];
if_mark_1 flag[0], ancilla[0], ancilla[1], signal[0], signal[1], work[0];
