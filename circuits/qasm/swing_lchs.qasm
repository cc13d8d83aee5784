OPENQASM 3.0;
include "stdgates.inc";

// {
//   "format": "qode-circuit",
//   "version": 2,
//   "role": "solution",
//   "registers": {"system": [0], "node": [1, 2, 3], "ancilla": [4, 5], "signal": [6, 7], "flag": [8], "work": [9]},
//   "success": {"flag": 1},
//   "size": 2,
//   "global_phase": 0.0,
//   "omitted_phase": 0.0,
//   "gauge": {"scale": 1.1077804057551104, "needs_probe": false, "rounds": 0, "damping": 0.0, "reference": null, "mask": 0, "first": 0, "last": 0, "zeros": 0},
//   "plan": {"method": "lchs", "parameters": "tight", "encoding": "dense and diagonal", "knowledge": "computed", "size": 2, "T": 1.0, "epsilon": 0.01, "error_bound": 0.008553155138206455, "m": 1, "k": 5, "p": 0, "h": 1.0, "degree": 7, "rounds": 0, "queries": 7, "qubits": 10, "success_probability": 0.7253265964415223, "objective": "cx", "notes": {"evolutions": "8, with |k| <= 8"}}
// }

gate mux_ry_1 q0, q1 {
  ry(2.199018443467578) q0;
  cx q1, q0;
  ry(-0.626906396083907) q0;
}

gate mux_rz_1 q0, q1, q2 {
  rz(-3.1426575160285175) q0;
  cx q1, q0;
  rz(0.3553810832588857) q0;
  cx q2, q0;
  rz(-0.5839215241726097) q0;
  cx q1, q0;
  rz(-1.715768907282035) q0;
  cx q2, q0;
}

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

gate dense_unitary_1 q0 {
  rz(4.71238898038469) q0;
  ry(1.5707963267948966) q0;
  rz(1.5707963267948963) q0;
}

gate dense_unitary_2 q0 {
  gphase(-0.7853981633974483);
  ry(1.570796326794897) q0;
  rz(4.71238898038469) q0;
}

gate if_p_1 q0, q1 {
  cz q0, q1;
}

gate if_p_dg_1 q0, q1 {
  cz q0, q1;
}

gate dense_unitary_dg_1 q0 {
  gphase(0.7853981633974483);
  rz(-4.71238898038469) q0;
  ry(-1.570796326794897) q0;
}

gate dense_unitary_dg_2 q0 {
  rz(-1.5707963267948963) q0;
  ry(-1.5707963267948966) q0;
  rz(-4.71238898038469) q0;
}

gate mux_ry_dg_1 q0, q1 {
  ry(0.626906396083907) q0;
  cx q1, q0;
  ry(-2.199018443467578) q0;
}

gate weights_1 q0, q1, q2 {
  ry(2.587344516041797) q1;
  mux_ry_1 q0, q1;
  h q2;
  mux_rz_1 q2, q0, q1;
}

gate if_mark_1 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate if_mark_dg_1 q0, q1, q2 {
  x q2;
  and_gate_1 q0, q1, q2;
  x q2;
}

gate if_mark_2 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
}

gate if_mark_dg_2 q0, q1, q2 {
  and_gate_1 q0, q1, q2;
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

gate O_A_dg_1 q0, q1, q2, q3, q4, q5 {
  gphase(-0.7853981633974483);
  ry(1.4594553124539327) q5;
  cz q5, q0;
  p(-3.141592653589793) q5;
  x q3;
  if_p_dg_1 q3, q5;
  x q3;
  ry(0.6731984257692414) q4;
  cz q2, q4;
  ry(-0.4487989505128276) q4;
  cz q1, q4;
  ry(-0.2243994752564138) q4;
  if_p_dg_1 q4, q5;
  ry(0.2243994752564138) q4;
  cz q1, q4;
  ry(0.4487989505128276) q4;
  cz q2, q4;
  ry(-0.6731984257692414) q4;
  x q5;
  dense_unitary_dg_1 q0;
  rz(-1.5707963267948966) q0;
  cz q5, q0;
  dense_unitary_dg_2 q0;
  x q5;
  ry(-1.4594553124539327) q5;
}

gate O_A_1 q0, q1, q2, q3, q4, q5 {
  gphase(0.7853981633974483);
  ry(1.4594553124539327) q5;
  x q5;
  dense_unitary_1 q0;
  cz q5, q0;
  rz(1.5707963267948966) q0;
  dense_unitary_2 q0;
  x q5;
  ry(0.6731984257692414) q4;
  cz q2, q4;
  ry(-0.4487989505128276) q4;
  cz q1, q4;
  ry(-0.2243994752564138) q4;
  if_p_1 q4, q5;
  ry(0.2243994752564138) q4;
  cz q1, q4;
  ry(0.4487989505128276) q4;
  cz q2, q4;
  ry(-0.6731984257692414) q4;
  x q3;
  if_p_1 q3, q5;
  x q3;
  p(3.141592653589793) q5;
  cz q5, q0;
  ry(-1.4594553124539327) q5;
}

gate moduli_dg_1 q0, q1, q2 {
  h q2;
  mux_ry_dg_1 q0, q1;
  ry(-2.587344516041797) q1;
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

gate O_A_2 q0, q1, q2, q3, q4, q5, q6, q7 {
  gphase(0.7853981633974483);
  ry(1.4594553124539327) q5;
  if_mark_1 q7, q6, q5;
  dense_unitary_1 q0;
  cz q7, q0;
  rz(1.5707963267948966) q0;
  dense_unitary_2 q0;
  if_mark_dg_1 q7, q6, q5;
  if_mark_2 q7, q6, q5;
  ry(0.6731984257692414) q4;
  cz q2, q4;
  ry(-0.4487989505128276) q4;
  cz q1, q4;
  ry(-0.2243994752564138) q4;
  if_p_1 q4, q7;
  ry(0.2243994752564138) q4;
  cz q1, q4;
  ry(0.4487989505128276) q4;
  cz q2, q4;
  ry(-0.6731984257692414) q4;
  x q3;
  if_p_1 q3, q7;
  x q3;
  p(3.141592653589793) q7;
  cz q7, q0;
  if_mark_dg_2 q7, q6, q5;
  ry(-1.4594553124539327) q5;
}

gate walk_1 q0, q1, q2, q3, q4, q5, q6, q7, q8 {
  h q7;
  O_A_2 q0, q1, q2, q3, q4, q5, q7, q8;
  sdg q7;
  x q7;
  s q7;
  rx(1.5707963267948966) q6;
  toggle_1 q6, q4, q5;
  rz(-0.15050931903889306) q6;
  cx q6, q7;
  ry(-0.056171874576834584) q7;
  rz(0.15050931903889306) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  O_A_dg_1 q0, q1, q2, q3, q4, q5;
  ry(3.141592653589793) q6;
  toggle_1 q6, q4, q5;
  rz(2.056931428698097) q6;
  cx q6, q7;
  rz(-0.15050931903889306) q7;
  ry(-1.1254985547517218) q7;
  rz(0.9341519058528029) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_1 q0, q1, q2, q3, q4, q5;
  ry(3.141592653589793) q6;
  toggle_1 q6, q4, q5;
  rz(2.9661881191607744) q6;
  cx q6, q7;
  rz(-0.9341519058528029) q7;
  ry(-0.8147967342210165) q7;
  rz(-0.7587473714237843) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_dg_1 q0, q1, q2, q3, q4, q5;
  ry(3.141592653589793) q6;
  toggle_1 q6, q4, q5;
  rz(2.966188119160774) q6;
  cx q6, q7;
  rz(0.7587473714237843) q7;
  ry(0.8147967342210165) q7;
  rz(0.9341519058528033) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_1 q0, q1, q2, q3, q4, q5;
  ry(3.141592653589793) q6;
  toggle_1 q6, q4, q5;
  rz(2.0569314286980966) q6;
  cx q6, q7;
  rz(-0.9341519058528033) q7;
  ry(1.1254985547517222) q7;
  rz(0.15050931903889325) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rz(3.141592653589793) q6;
  O_A_dg_1 q0, q1, q2, q3, q4, q5;
  ry(3.141592653589793) q6;
  toggle_1 q6, q4, q5;
  rz(-0.15050931903889325) q6;
  cx q6, q7;
  rz(-0.15050931903889325) q7;
  ry(0.056171874576834424) q7;
  cx q6, q7;
  toggle_dg_1 q6, q4, q5;
  rx(-1.5707963267948966) q6;
  x q6;
  sdg q7;
  O_A_2 q0, q1, q2, q3, q4, q5, q7, q8;
  s q7;
  h q7;
}

qubit[1] system;
qubit[3] node;
qubit[2] ancilla;
qubit[2] signal;
qubit[1] flag;
qubit[1] work;

weights_1 node[0], node[1], node[2];
O_x_1 system[0];
walk_1 system[0], node[0], node[1], node[2], ancilla[0], ancilla[1], signal[0], signal[1], flag[0];
moduli_dg_1 node[0], node[1], node[2];
if_mark_3 flag[0], node[0], node[1], node[2], ancilla[0], ancilla[1], signal[0], signal[1], work[0];
