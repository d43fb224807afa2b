# SPDX-License-Identifier: GPL-2.0

arm_ss.add(files(
  'control.c',
  'cru.c',
  'grf.c',
  'hdmi-audio.c',
  'hdmi-cec.c',
  'hdmi-ddc.c',
  'hdmi-phy.c',
  'hdmi-video.c',
  'hdmi.c',
  'i2c.c',
  'i2s.c',
  'machine.c',
  'port.c',
  'scdc.c',
  'screen.c',
  'signal.c',
  'sink.c',
  'vop.c',
  'vop2.c',
))
