# SPDX-License-Identifier: GPL-2.0
#
# The devices that QEMU is built with.

CONFIG_ARM_VIRT=y
CONFIG_BOCHS_DISPLAY=y
CONFIG_VIRTIO_PCI=y
CONFIG_VIRTIO_GPU=y

# What the Rockchip machines use besides the GIC, which virt brings.
CONFIG_SERIAL_MM=y
CONFIG_PL330=y

# The root disk of a Debian guest. virt brings the memory-mapped transport.
CONFIG_VIRTIO_BLK=y
