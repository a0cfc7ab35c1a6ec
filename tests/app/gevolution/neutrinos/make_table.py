"""Writes transfer.dat beside this script, with CLASS. Run it with the project's scripts/ in PYTHONPATH."""

from pathlib import Path

import make_transfer_table as table

table.COSMOLOGY |= {"N_ur": 2.0328, "N_ncdm": 1, "m_ncdm": 0.2}
table.REQUEST |= {"P_k_max_h/Mpc": 1}
table.COLUMNS += ("d_ncdm[0]", "t_ncdm[0]")
Path(__file__).with_name("transfer.dat").write_text(table.format_table(table.compute_transfers()), encoding="ascii")
