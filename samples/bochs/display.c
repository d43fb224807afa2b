// SPDX-License-Identifier: GPL-2.0
/*
 * A driver for QEMU's bochs display: the PCI device, one plane, its CRTC and an encoder.
 * connector.rs has the connector. QEMU's docs/specs/standard-vga.rst describes the hardware.
 */

#include <drm/clients/drm_client_setup.h>
#include <drm/drm_atomic.h>
#include <drm/drm_atomic_helper.h>
#include <drm/drm_damage_helper.h>
#include <drm/drm_drv.h>
#include <drm/drm_fbdev_shmem.h>
#include <drm/drm_format_helper.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_framebuffer.h>
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_gem_framebuffer_helper.h>
#include <drm/drm_gem_shmem_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_probe_rs.h>
#include <linux/aperture.h>
#include <linux/module.h>
#include <linux/pci.h>

#define MEMORY_BAR 0
#define REGISTER_BAR 2

#define VGA_ATTRIBUTE 0x400
#define VGA_ATTRIBUTE_SHOW 0x20
#define VGA_MISC_OUTPUT 0x402
#define VGA_MISC_OUTPUT_COLOR 0x01
#define VGA_STATUS 0x41a

#define DISPI_WIDTH 0x502
#define DISPI_HEIGHT 0x504
#define DISPI_DEPTH 0x506
#define DISPI_ENABLE 0x508
#define DISPI_ENABLE_LINEAR 0x41
#define DISPI_LINE_PIXELS 0x50c
#define DISPI_X_OFFSET 0x510
#define DISPI_Y_OFFSET 0x512

#define PIXEL_BYTES 4

struct sample {
	struct drm_device drm;
	struct drm_crtc crtc;
	void __iomem *registers;
	void __iomem *memory;
	size_t memory_size;
};

#define to_sample(device) container_of(device, struct sample, drm)

/* manual: declaration */
DECLARE_DRM_RS_OUTPUT(bochs_sample_add_connector);
/* manual: end of declaration */

static int plane_check(struct drm_plane *plane, struct drm_atomic_commit *commit)
{
	struct drm_plane_state *state = drm_atomic_get_new_plane_state(commit, plane);
	struct drm_crtc_state *crtc = NULL;

	if (state->crtc)
		crtc = drm_atomic_get_new_crtc_state(commit, state->crtc);
	return drm_atomic_helper_check_plane_state(state, crtc, DRM_PLANE_NO_SCALING,
						   DRM_PLANE_NO_SCALING, false, false);
}

/* The plane covers the screen, so video memory holds the mode's lines with no gaps. */
static void plane_update(struct drm_plane *plane, struct drm_atomic_commit *commit)
{
	struct drm_plane_state *old = drm_atomic_get_old_plane_state(commit, plane);
	struct drm_plane_state *new = drm_atomic_get_new_plane_state(commit, plane);
	unsigned int pitch = drm_rect_width(&new->dst) * PIXEL_BYTES;
	struct drm_rect damage;
	struct iosys_map target;
	int cookie;

	if (!drm_atomic_helper_damage_merged(old, new, &damage) ||
	    !drm_dev_enter(plane->dev, &cookie))
		return;
	iosys_map_set_vaddr_iomem(&target, to_sample(plane->dev)->memory);
	iosys_map_incr(&target, (damage.y1 - (new->src.y1 >> 16)) * pitch +
					(damage.x1 - (new->src.x1 >> 16)) * PIXEL_BYTES);
	drm_fb_memcpy(&target, &pitch, to_drm_shadow_plane_state(new)->data, new->fb, &damage);
	drm_dev_exit(cookie);
}

static int crtc_check(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	struct drm_crtc_state *state = drm_atomic_get_new_crtc_state(commit, crtc);

	if (!state->enable)
		return 0;
	/* A program may set a mode that the connector has not offered. */
	if ((u64)state->mode.hdisplay * state->mode.vdisplay * PIXEL_BYTES >
	    to_sample(crtc->dev)->memory_size)
		return -EINVAL;
	return drm_atomic_helper_check_crtc_primary_plane(state);
}

static void show(struct sample *sample, const struct drm_display_mode *mode)
{
	void __iomem *registers = sample->registers;
	int cookie;

	if (!drm_dev_enter(&sample->drm, &cookie))
		return;
	writew(0, registers + DISPI_ENABLE);
	if (mode) {
		writew(mode->hdisplay, registers + DISPI_WIDTH);
		writew(mode->vdisplay, registers + DISPI_HEIGHT);
		writew(8 * PIXEL_BYTES, registers + DISPI_DEPTH);
		writew(mode->hdisplay, registers + DISPI_LINE_PIXELS);
		writew(0, registers + DISPI_X_OFFSET);
		writew(0, registers + DISPI_Y_OFFSET);
		writew(DISPI_ENABLE_LINEAR, registers + DISPI_ENABLE);
	}
	/* The VGA variant has a blanking bit of its own. Reading the status leads up to it. */
	writeb(VGA_MISC_OUTPUT_COLOR, registers + VGA_MISC_OUTPUT);
	readb(registers + VGA_STATUS);
	writeb(mode ? VGA_ATTRIBUTE_SHOW : 0, registers + VGA_ATTRIBUTE);
	drm_dev_exit(cookie);
}

static void crtc_enable(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	show(to_sample(crtc->dev), &drm_atomic_get_new_crtc_state(commit, crtc)->mode);
}

static void crtc_disable(struct drm_crtc *crtc, struct drm_atomic_commit *commit)
{
	show(to_sample(crtc->dev), NULL);
}

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	DRM_GEM_SHADOW_PLANE_FUNCS,
};

static const struct drm_plane_helper_funcs plane_helper_funcs = {
	.atomic_check = plane_check,
	.atomic_update = plane_update,
	DRM_GEM_SHADOW_PLANE_HELPER_FUNCS,
};

static const struct drm_crtc_funcs crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	.reset = drm_atomic_helper_crtc_reset,
	.atomic_duplicate_state = drm_atomic_helper_crtc_duplicate_state,
	.atomic_destroy_state = drm_atomic_helper_crtc_destroy_state,
};

static const struct drm_crtc_helper_funcs crtc_helper_funcs = {
	.atomic_check = crtc_check,
	.atomic_enable = crtc_enable,
	.atomic_disable = crtc_disable,
};

static const struct drm_mode_config_funcs config_funcs = {
	.fb_create = drm_gem_fb_create_with_dirty,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

/* Enabling the display clears its memory, so the plane must be copied after that. */
static const struct drm_mode_config_helper_funcs config_helper_funcs = {
	.atomic_commit_tail = drm_atomic_helper_commit_tail_rpm,
};

DEFINE_DRM_GEM_FOPS(fops);

static const struct drm_driver driver = {
	.driver_features = DRIVER_GEM | DRIVER_MODESET | DRIVER_ATOMIC,
	.name = "bochs-sample",
	.desc = "Sample driver for QEMU's bochs display",
	.fops = &fops,
	DRM_GEM_SHMEM_DRIVER_OPS,
	DRM_FBDEV_SHMEM_DRIVER_OPS,
};

/* Returns the encoder at the end of the pipeline, or an error pointer. */
static struct drm_encoder *add_pipeline(struct sample *sample)
{
	static const u32 format = DRM_FORMAT_XRGB8888;
	struct drm_device *drm = &sample->drm;
	struct drm_encoder *encoder;
	struct drm_plane *plane;
	int ret;

	ret = drmm_mode_config_init(drm);
	if (ret)
		return ERR_PTR(ret);
	drm->mode_config.funcs = &config_funcs;
	drm->mode_config.helper_private = &config_helper_funcs;
	drm->mode_config.max_width = 8192;
	drm->mode_config.max_height = 8192;
	drm->mode_config.preferred_depth = 24;

	plane = __drmm_universal_plane_alloc(drm, sizeof(*plane), 0, 0, &plane_funcs, &format, 1,
					     NULL, DRM_PLANE_TYPE_PRIMARY, NULL);
	if (IS_ERR(plane))
		return ERR_CAST(plane);
	drm_plane_helper_add(plane, &plane_helper_funcs);
	drm_plane_enable_fb_damage_clips(plane);

	ret = drmm_crtc_init_with_planes(drm, &sample->crtc, plane, NULL, &crtc_funcs, NULL);
	if (ret)
		return ERR_PTR(ret);
	drm_crtc_helper_add(&sample->crtc, &crtc_helper_funcs);

	encoder = drmm_plain_encoder_alloc(drm, NULL, DRM_MODE_ENCODER_VIRTUAL, NULL);
	if (!IS_ERR(encoder))
		encoder->possible_crtcs = drm_crtc_mask(&sample->crtc);
	return encoder;
}

static int probe(struct pci_dev *pdev, const struct pci_device_id *id)
{
	struct drm_rs_output output = {};
	struct sample *sample;
	int ret;

	ret = aperture_remove_conflicting_pci_devices(pdev, driver.name);
	if (!ret)
		ret = pcim_enable_device(pdev);
	if (ret)
		return ret;

	sample = devm_drm_dev_alloc(&pdev->dev, &driver, struct sample, drm);
	if (IS_ERR(sample))
		return PTR_ERR(sample);
	pci_set_drvdata(pdev, sample);

	sample->registers = pcim_iomap_region(pdev, REGISTER_BAR, driver.name);
	if (IS_ERR(sample->registers))
		return PTR_ERR(sample->registers);
	sample->memory_size = pci_resource_len(pdev, MEMORY_BAR);
	sample->memory = devm_ioremap_wc(&pdev->dev, pci_resource_start(pdev, MEMORY_BAR),
					 sample->memory_size);
	if (!sample->memory)
		return -ENOMEM;

	/* manual: call */
	output.encoder = add_pipeline(sample);
	if (IS_ERR(output.encoder))
		return PTR_ERR(output.encoder);
	output.registers = sample->registers;
	output.size = pci_resource_len(pdev, REGISTER_BAR);
	ret = bochs_sample_add_connector(&output);
	if (ret)
		return ret;

	drm_mode_config_reset(&sample->drm);
	ret = drm_dev_register(&sample->drm, 0);
	/* manual: end of call */
	if (!ret)
		drm_client_setup(&sample->drm, NULL);
	return ret;
}

static void remove(struct pci_dev *pdev)
{
	struct sample *sample = pci_get_drvdata(pdev);

	drm_dev_unplug(&sample->drm);
	drm_atomic_helper_shutdown(&sample->drm);
}

static const struct pci_device_id ids[] = {
	{ PCI_DEVICE(0x1234, 0x1111) },
	{},
};
MODULE_DEVICE_TABLE(pci, ids);

static struct pci_driver pci_driver = {
	.name = KBUILD_MODNAME,
	.id_table = ids,
	.probe = probe,
	.remove = remove,
};
module_pci_driver(pci_driver);

MODULE_DESCRIPTION("Sample driver for QEMU's bochs display, with its connector in Rust");
MODULE_LICENSE("GPL");
