function chgtab = contab_ring
define_constants;
% label probability table row column type value
chgtab = [
  1 0 CT_TBRCH 1 BR_STATUS CT_REP 0;
  2 0 CT_TBRCH 2 BR_STATUS CT_REP 0;
  3 0 CT_TBRCH 3 BR_STATUS CT_REP 0;
  7 0.001 CT_TBRCH 4 BR_STATUS CT_REP 0;
  8 0 CT_TGEN 1 GEN_STATUS CT_REP 0;
  7 0.001 CT_TBRCH 5 BR_STATUS CT_REP 0;
];
