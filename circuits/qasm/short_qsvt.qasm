OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0], "taylor": [1], "step": [2], "branch": [3, 4], "ancilla": [5], "signal": [6], "units": [7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 3.141592653589793,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.4492609908300111, "needs_probe": false, "rounds": 1, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "qsvt", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.06413960750176166, "m": 1, "k": 1, "p": 1, "h": 1.0, "degree": 13, "rounds": 1, "queries": 39, "qubits": 10, "success_probability": 0.9529287859307011, "objective": "cx", "notes": {"scaling": "[1.732, 1]; undone in the circuit", "shift": "each step expands A +0.325 I"}}
// }

gate O_x_1 q0 {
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

gate increment_dg_1 q0, q1 {
  cx q1, q0;
}

gate mux_ry_1(a0, a1) q0, q1 {
  ry(a0) q0;
  cx q1, q0;
  ry(a1) q0;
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

gate mux_ry_dg_1(a0, a1) q0, q1 {
  ry(a0) q0;
  cx q1, q0;
  ry(a1) q0;
}

gate mux_ry_dg_2 q0, q1, q2 {
  ry(0.43757332971175916) q0;
  cx q1, q0;
  ry(0.43757332971175916) q0;
  cx q2, q0;
  ry(-1.1332229970831373) q0;
  cx q1, q0;
  ry(-1.1332229970831373) q0;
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

gate mux_ry_2 q0, q1, q2 {
  ry(1.1332229970831373) q0;
  cx q1, q0;
  ry(1.1332229970831373) q0;
  cx q2, q0;
  ry(-0.43757332971175916) q0;
  cx q1, q0;
  ry(-0.43757332971175916) q0;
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

gate increment_1 q0, q1 {
  cx q1, q0;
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

gate increment_dg_2 q0, q1, q2 {
  cx q2, q0;
  and_gate_1 q1, q2, q0;
}

gate taylor_sum_1 q0, q1 {
  x q0;
  mux_ry_1(0.3046405354751278, -0.3046405354751278) q0, q1;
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

gate if_z_1(a0) q0, q1, q2, q3 {
  mux_rz_1(a0) q0, q1, q2, q3;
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
  mux_ry_dg_1(0.3046405354751278, -0.3046405354751278) q0, q1;
  x q0;
}

gate increment_2 q0, q1, q2 {
  and_gate_1 q1, q2, q0;
  cx q2, q0;
}

gate units_1 q0, q1 {
  mux_ry_1(0.6154797086703874, -0.6154797086703874) q1, q0;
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

gate units_dg_1 q0, q1 {
  mux_ry_dg_1(0.6154797086703874, -0.6154797086703874) q1, q0;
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

gate U_C_dg_1 q0, q1, q2, q3, q4, q5 {
  ry(-1.473557582122694) q4;
  increment_dg_2 q1, q3, q4;
  cx q3, q4;
  increment_dg_1 q2, q3;
  taylor_sum_1 q1, q3;
  O_A_dg_1 q0, q4;
  mux_ry_dg_1(0.6040901031614807, -0.6040901031614807) q5, q2;
  mux_ry_dg_2 q3, q4, q2;
  mux_ry_dg_1(1.2717372898941477, -1.8698553636956454) q4, q1;
}

gate U_C_1 q0, q1, q2, q3, q4, q5 {
  mux_ry_1(1.8698553636956454, -1.2717372898941477) q4, q1;
  mux_ry_2 q3, q4, q2;
  mux_ry_1(0.6040901031614807, -0.6040901031614807) q5, q2;
  O_A_1 q0, q4;
  taylor_sum_dg_1 q1, q3;
  increment_1 q2, q3;
  cx q3, q4;
  increment_2 q1, q3, q4;
  ry(1.473557582122694) q4;
}

gate qsvt_1 q0, q1, q2, q3, q4, q5, q6 {
  h q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.8132985870491417) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.8374869023211563) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.8681353105184317) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.9001365403555377) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.9239097322958834) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.9291124573483003) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.6416838694465963) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.6468865944990132) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.6706597864393589) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.7026610162764648) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_1(0.7333094244737403) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_1(-0.7574977397457549) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  rz(-9.02580824573777) q6;
  h q6;
}

gate qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6 {
  h q6;
  rz(9.02580824573777) q6;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.7574977397457549) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.7333094244737403) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.7026610162764648) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.6706597864393589) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.6468865944990132) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.6416838694465963) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.9291124573483003) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.9239097322958834) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.9001365403555377) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.8681353105184317) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(0.8374869023211563) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5;
  if_z_dg_1(-0.8132985870491417) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5;
  h q6;
}

gate run_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  units_dg_1 q0, q7;
  x q2;
  qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6;
  O_x_dg_1 q0;
}

gate run_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  O_x_1 q0;
  qsvt_1 q0, q1, q2, q3, q4, q5, q6;
  x q2;
  units_1 q0, q7;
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

gphase(3.141592653589793);
O_x_1 system[0];
qsvt_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0];
x step[0];
units_1 system[0], units[0];
x taylor[0];
if_p_1 taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
x taylor[0];
run_dg_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0];
x system[0];
if_p_2 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
x system[0];
run_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0];
if_mark_1 flag[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], work[0];
