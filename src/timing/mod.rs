// SPDX-License-Identifier: GPL-2.0

//! Standard timings: the tables of VESA and CTA, and the formulas that generate others.
