OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0], "taylor": [1], "step": [2], "branch": [3, 4], "ancilla": [5], "signal": [6], "units": [7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 0.8330371940411263, "needs_probe": true, "rounds": 0, "damping": 0.0, "reference": 3, "mask": 63, "first": 2, "last": 2, "zeros": 64},
//   "plan": {"method": "kernel", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.05922814539658287, "m": 1, "k": 1, "p": 2, "h": 1.0, "degree": 22, "rounds": 0, "queries": 22, "qubits": 10, "success_probability": 0.5477188943062141, "objective": "cx", "notes": {"scaling": "[1.732, 1]; undone in the circuit", "step weights": "exp(0.21 t), or 1.234 a step", "shift": "each step expands A +0.325 I"}}
// }

gate O_x_1 q0 {
}

gate mux_ry_1(a0, a1) q0, q1 {
  ry(a0) q0;
  cx q1, q0;
  ry(a1) q0;
}

gate mux_ry_2 q0, q1, q2 {
  ry(1.1772074095515033) q0;
  cx q1, q0;
  ry(1.1772074095515033) q0;
  cx q2, q0;
  ry(-0.39358891724339334) q0;
  cx q1, q0;
  ry(-0.39358891724339334) q0;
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

gate mux_ry_dg_1 q0, q1 {
  ry(0.4014284607755003) q0;
  cx q1, q0;
  ry(-0.4014284607755003) q0;
}

gate mux_ry_dg_2 q0, q1 {
  ry(0.4299294180975253) q0;
  cx q1, q0;
  ry(-0.4299294180975253) q0;
}

gate mux_ry_dg_3 q0, q1 {
  ry(1.3766277079540064) q0;
  cx q1, q0;
  ry(-1.7649649456357868) q0;
}

gate increment_1 q0, q1 {
  cx q1, q0;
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

gate O_x_dg_1 q0 {
}

gate mux_rz_1(a0) q0, q1, q2 {
  rz(a0) q0;
  cx q1, q0;
  rz(-a0) q0;
  cx q2, q0;
  rz(a0) q0;
  cx q1, q0;
  rz(-a0) q0;
  cx q2, q0;
}

gate mux_rz_2(a0) q0, q1 {
  rz(a0) q0;
  cx q1, q0;
  rz(-a0) q0;
  cx q1, q0;
}

gate increment_dg_1 q0, q1 {
  cx q1, q0;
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

gate mux_ry_dg_4 q0, q1, q2 {
  ry(0.39358891724339334) q0;
  cx q1, q0;
  ry(0.39358891724339334) q0;
  cx q2, q0;
  ry(-1.1772074095515033) q0;
  cx q1, q0;
  ry(-1.1772074095515033) q0;
}

gate O_A_1 q0, q1 {
  gphase(-0.7853981633974483);
  dense_unitary_1 q0;
  cz q1, q0;
  rz(-3.141592653589793) q1;
  rz(-1.5707963267948966) q0;
  dense_unitary_2 q0;
}

gate taylor_sum_dg_1 q0, q1 {
  x q0;
  mux_ry_dg_1 q0, q1;
  x q0;
}

gate increment_2 q0, q1, q2 {
  and_gate_1 q1, q2, q0;
  cx q2, q0;
}

gate source_dg_1 q0, q1, q2 {
  O_x_dg_1 q0;
  cx q2, q1;
  ry(-1.6175083312511007) q2;
}

gate toggle_1 q0, q1, q2, q3, q4 {
  x q1;
  x q2;
  x q3;
  and_gate_1 q4, q1, q2;
  and_gate_1 q0, q4, q3;
}

gate if_p_1(a0, a1) q0, q1, q2, q3, q4 {
  gphase(a0);
  x q1;
  x q2;
  x q3;
  and_gate_1 q4, q1, q2;
  mux_rz_1(a1) q0, q4, q3;
  mux_rz_2(a1) q4, q3;
  rz(a1) q3;
  and_gate_1 q4, q1, q2;
  x q1;
  x q2;
  x q3;
}

gate toggle_dg_1 q0, q1, q2, q3, q4 {
  and_gate_1 q0, q4, q3;
  and_gate_1 q4, q1, q2;
  x q3;
  x q2;
  x q1;
}

gate source_1 q0, q1, q2 {
  ry(1.6175083312511007) q2;
  cx q2, q1;
  O_x_1 q0;
}

gate increment_dg_2 q0, q1, q2 {
  cx q2, q0;
  and_gate_1 q1, q2, q0;
}

gate taylor_sum_1 q0, q1 {
  x q0;
  mux_ry_1(0.4014284607755003, -0.4014284607755003) q0, q1;
  x q0;
}

gate O_A_dg_1 q0, q1 {
  gphase(0.7853981633974483);
  dense_unitary_dg_1 q0;
  rz(1.5707963267948966) q0;
  rz(3.141592653589793) q1;
  cz q1, q0;
  dense_unitary_dg_2 q0;
}

gate if_p_2(a0, a1) q0, q1, q2 {
  gphase(a0);
  x q1;
  x q2;
  mux_rz_1(a1) q0, q1, q2;
  mux_rz_2(a1) q1, q2;
  rz(a1) q2;
  x q1;
  x q2;
}

gate if_p_3 q0, q1, q2, q3, q4 {
  x q1;
  x q2;
  x q3;
  and_gate_1 q4, q1, q2;
  h q0;
  ccx q4, q3, q0;
  h q0;
  and_gate_1 q4, q1, q2;
  x q1;
  x q2;
  x q3;
}

gate units_1 q0, q1 {
  mux_ry_1(0.6154797086703874, -0.6154797086703874) q1, q0;
}

gate if_mark_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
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

gate U_C_1 q0, q1, q2, q3, q4, q5 {
  mux_ry_1(1.7649649456357868, -1.3766277079540064) q4, q1;
  mux_ry_2 q3, q4, q2;
  mux_ry_1(0.4299294180975253, -0.4299294180975253) q5, q2;
  O_A_1 q0, q4;
  taylor_sum_dg_1 q1, q3;
  increment_1 q2, q3;
  cx q3, q4;
  increment_2 q1, q3, q4;
  ry(1.542629175149176) q4;
}

gate phase_unless_1(a0, a1) q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  toggle_1 q6, q3, q4, q5, q7;
  x q6;
  if_p_1(a0, a1) q6, q0, q1, q2, q8;
  x q6;
  toggle_dg_1 q6, q3, q4, q5, q7;
}

gate U_C_dg_1 q0, q1, q2, q3, q4, q5 {
  ry(-1.542629175149176) q4;
  increment_dg_2 q1, q3, q4;
  cx q3, q4;
  increment_dg_1 q2, q3;
  taylor_sum_1 q1, q3;
  O_A_dg_1 q0, q4;
  mux_ry_dg_2 q5, q2;
  mux_ry_dg_4 q3, q4, q2;
  mux_ry_dg_3 q4, q1;
}

gate phase_unless_2 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  toggle_1 q6, q3, q4, q5, q7;
  x q6;
  if_p_3 q6, q0, q1, q2, q8;
  x q6;
  toggle_dg_1 q6, q3, q4, q5, q7;
}

gate qsvt_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(0.37878761799348093, 0.7575752359869619) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(-0.36236924653886265, -0.7247384930777253) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(0.3388155291551505, 0.677631058310301) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(-0.2942705907108532, -0.5885411814217064) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(0.1621331769406849, 0.3242663538813698) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(0.1621331769406849, 0.3242663538813698) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(-0.2942705907108532, -0.5885411814217064) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(0.3388155291551505, 0.677631058310301) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(-0.36236924653886265, -0.7247384930777253) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(0.37878761799348093, 0.7575752359869619) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_2 q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(-0.37878761799348093, -0.7575752359869619) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(0.36236924653886265, 0.7247384930777253) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(-0.3388155291551505, -0.677631058310301) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(0.2942705907108532, 0.5885411814217064) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(-0.1621331769406849, -0.3242663538813698) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(-0.1621331769406849, -0.3242663538813698) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(0.2942705907108532, 0.5885411814217064) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(-0.3388155291551505, -0.677631058310301) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  x q3;
  if_p_2(0.36236924653886265, 0.7247384930777253) q3, q4, q5;
  x q3;
  U_C_1 q0, q1, q2, q3, q4, q5;
  source_dg_1 q0, q1, q2;
  phase_unless_1(-0.37878761799348093, -0.7575752359869619) q3, q4, q5, q0, q1, q2, q6, q7, q8;
  source_1 q0, q1, q2;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
}

qubit[1] system;
qubit[1] taylor;
qubit[1] step;
qubit[2] branch;
qubit[1] ancilla;
qubit[1] signal;
qubit[1] units;
qubit[1] flag;
qubit[1] work;

ry(3.141592653589793) step[0];
cx step[0], taylor[0];
O_x_1 system[0];
qsvt_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0], work[0];
x step[0];
units_1 system[0], units[0];
if_mark_1 flag[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], work[0];
