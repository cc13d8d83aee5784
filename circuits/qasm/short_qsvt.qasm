OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0], "taylor": [1], "step": [2], "branch": [3, 4], "ancilla": [5], "signal": [6], "units": [7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 3.5974319294542028,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.3510059709060454, "needs_probe": false, "rounds": 1, "damping": 0.2644140030456007, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "qsvt", "parameters": "tight", "encoding": "dense", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.1, "error_bound": 0.09826202286696442, "m": 1, "k": 1, "p": 1, "h": 1.0, "degree": 11, "rounds": 1, "queries": 33, "qubits": 10, "success_probability": 0.9165577912809745, "objective": "cx", "notes": {"scaling": "[1.732, 1]; undone in the circuit", "step weights": "exp(0.21 t), or 1.234 a step", "shift": "each step expands A +0.325 I"}}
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

gate mux_ry_1 q0, q1 {
  ry(1.204463748316502) q0;
  cx q1, q0;
  ry(-1.204463748316502) q0;
}

gate mux_ry_2 q0, q1 {
  ry(0.6154797086703874) q0;
  cx q1, q0;
  ry(-0.6154797086703874) q0;
}

gate mux_ry_dg_1 q0, q1, q2, q3 {
  ry(1.4943924934349546) q0;
  cx q1, q0;
  ry(-0.076403833359942) q0;
  cx q2, q0;
  ry(-0.06909564856119782) q0;
  cx q1, q0;
  ry(-0.06909564856119788) q0;
  cx q3, q0;
  ry(0.06909564856119788) q0;
  cx q1, q0;
  ry(0.06909564856119782) q0;
  cx q2, q0;
  ry(0.076403833359942) q0;
  cx q1, q0;
  ry(-1.4943924934349546) q0;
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

gate mux_ry_3 q0, q1, q2, q3 {
  ry(1.4943924934349546) q0;
  cx q1, q0;
  ry(-0.076403833359942) q0;
  cx q2, q0;
  ry(-0.06909564856119782) q0;
  cx q1, q0;
  ry(-0.06909564856119788) q0;
  cx q3, q0;
  ry(0.06909564856119788) q0;
  cx q1, q0;
  ry(0.06909564856119782) q0;
  cx q2, q0;
  ry(0.076403833359942) q0;
  cx q1, q0;
  ry(-1.4943924934349546) q0;
}

gate mux_ry_dg_2 q0, q1 {
  ry(1.204463748316502) q0;
  cx q1, q0;
  ry(-1.204463748316502) q0;
}

gate mux_ry_dg_3 q0, q1 {
  ry(0.6154797086703874) q0;
  cx q1, q0;
  ry(-0.6154797086703874) q0;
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

gate copies_dg_1 q0 {
  ry(-0.029143347997206814) q0;
}

gate mux_rz_2 q0, q1, q2 {
  rz(-0.9958244790320548) q0;
  cx q1, q0;
  rz(0.9958244790320548) q0;
  cx q2, q0;
  rz(-0.9958244790320548) q0;
  cx q1, q0;
  rz(0.9958244790320548) q0;
  cx q2, q0;
}

gate mux_rz_3 q0, q1 {
  rz(-0.9958244790320548) q0;
  cx q1, q0;
  rz(0.9958244790320548) q0;
  cx q1, q0;
}

gate copies_1 q0 {
  ry(0.029143347997206814) q0;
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

gate if_mark_dg_1 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate if_mark_1 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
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
  mux_ry_1 q0, q1;
}

gate if_mark_dg_2 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate if_z_1(a0) q0, q1, q2, q3 {
  mux_rz_1(a0) q0, q1, q2, q3;
}

gate if_mark_2 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate taylor_sum_dg_1 q0, q1 {
  mux_ry_dg_2 q0, q1;
}

gate O_A_1 q0, q1 {
  gphase(-0.7853981633974483);
  dense_unitary_1 q0;
  cz q1, q0;
  rz(-3.141592653589793) q1;
  rz(-1.5707963267948966) q0;
  dense_unitary_2 q0;
}

gate units_1 q0, q1 {
  mux_ry_2 q1, q0;
}

gate if_p_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  gphase(-0.4979122395160274);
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
  mux_rz_2 q0, q7, q2;
  mux_rz_3 q7, q2;
  rz(-0.9958244790320548) q2;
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
  mux_ry_dg_3 q1, q0;
}

gate if_z_dg_1(a0) q0, q1, q2, q3 {
  mux_rz_dg_1(a0) q0, q1, q2, q3;
}

gate if_p_2 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  gphase(-0.4979122395160274);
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
  mux_rz_2 q0, q8, q2;
  mux_rz_3 q8, q2;
  rz(-0.9958244790320548) q2;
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

gate if_mark_3 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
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

gate query_dg_1 q0, q1, q2, q3 {
  if_mark_1 q3, q1, q2;
  O_A_dg_1 q0, q3;
  if_mark_dg_1 q3, q1, q2;
}

gate query_1 q0, q1, q2, q3 {
  if_mark_1 q3, q1, q2;
  O_A_1 q0, q3;
  if_mark_dg_1 q3, q1, q2;
}

gate U_C_dg_1 q0, q1, q2, q3, q4, q5, q6 {
  ry(-1.5693182219429038) q3;
  if_mark_dg_1 q4, q3, q1;
  cx q3, q4;
  cx q4, q3;
  increment_dg_1 q1, q4;
  query_dg_1 q0, q4, q2, q6;
  increment_dg_1 q2, q3;
  taylor_sum_1 q1, q3;
  if_mark_dg_2 q5, q3, q2;
  cx q4, q3;
  mux_ry_dg_1 q4, q1, q2, q3;
  ry(-1.5693182219429038) q3;
}

gate U_C_1 q0, q1, q2, q3, q4, q5, q6 {
  ry(1.5693182219429038) q3;
  mux_ry_3 q4, q1, q2, q3;
  cx q4, q3;
  if_mark_2 q5, q3, q2;
  taylor_sum_dg_1 q1, q3;
  increment_1 q2, q3;
  query_1 q0, q4, q2, q6;
  increment_1 q1, q4;
  cx q4, q3;
  cx q3, q4;
  if_mark_1 q4, q3, q1;
  ry(1.5693182219429038) q3;
}

gate qsvt_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  h q6;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(0.741320741943066) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(-0.7064192384733087) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(0.6675188194434298) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(-0.6369457864668205) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(0.6293037935085377) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(-0.9414925332863588) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(0.933850540328076) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(-0.9032775073514667) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(0.8643770883215879) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_1(-0.8294755848518306) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  rz(-8.549663119185979) q6;
  h q6;
}

gate qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6, q7 {
  h q6;
  rz(8.549663119185979) q6;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(0.8294755848518306) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(-0.8643770883215879) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(0.9032775073514667) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(-0.933850540328076) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(0.9414925332863588) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(-0.6293037935085377) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(0.6369457864668205) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(-0.6675188194434298) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(0.7064192384733087) q6, q3, q4, q5;
  U_C_dg_1 q0, q1, q2, q3, q4, q5, q7;
  if_z_dg_1(-0.741320741943066) q6, q3, q4, q5;
  U_C_1 q0, q1, q2, q3, q4, q5, q7;
  h q6;
}

gate run_dg_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  units_dg_1 q0, q7;
  x q2;
  copies_1 q1;
  qsvt_dg_1 q0, q1, q2, q3, q4, q5, q6, q8;
  O_x_dg_1 q0;
}

gate run_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  O_x_1 q0;
  qsvt_1 q0, q1, q2, q3, q4, q5, q6, q8;
  copies_dg_1 q1;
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

gphase(3.5974319294542028);
O_x_1 system[0];
qsvt_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], flag[0];
copies_dg_1 taylor[0];
x step[0];
units_1 system[0], units[0];
x taylor[0];
if_p_1 taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
x taylor[0];
run_dg_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
x system[0];
if_p_2 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
x system[0];
run_1 system[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], flag[0];
if_mark_3 flag[0], taylor[0], step[0], branch[0], branch[1], ancilla[0], signal[0], units[0], work[0];
