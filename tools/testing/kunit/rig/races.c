// SPDX-License-Identifier: GPL-2.0
/*
 * What the rig can make happen beside a probe: a lock-order conflict, and a runtime suspend.
 */

#include <drm/drm_probe_rs.h>
#include <linux/delay.h>
#include <linux/pm_domain.h>
#include <linux/pm_runtime.h>

#include "rig.h"

/* Holds a CRTC's lock, and asks for the connection lock once a probe has that. */
static void rival(struct work_struct *work)
{
	struct rig *rig = container_of(work, struct rig, rival);
	struct drm_modeset_lock *connections = &rig->drm.mode_config.connection_mutex;
	struct drm_modeset_acquire_ctx ctx;

	drm_modeset_acquire_init(&ctx, 0);
#ifdef CONFIG_DEBUG_WW_MUTEX_SLOWPATH
	ctx.ww_ctx.deadlock_inject_countdown = UINT_MAX;
#endif
	WARN_ON(drm_modeset_lock(&rig->crtcs[0].mutex, &ctx));
	complete(&rig->rival_ready);
	for (int tries = 5000; tries && !drm_modeset_is_locked(connections); tries--)
		fsleep(1000);
	/* The older context always wins. */
	WARN_ON(drm_modeset_lock(connections, &ctx));
	drm_modeset_drop_locks(&ctx);
	drm_modeset_acquire_fini(&ctx);
}

/* Makes the next probe that locks the CRTCs get a true -EDEADLK, once. */
void rig_contend(struct drm_device *drm)
{
	struct rig *rig = to_rig(drm);

	queue_work(system_dfl_wq, &rig->rival);
	wait_for_completion(&rig->rival_ready);
}
EXPORT_SYMBOL_GPL(rig_contend);

static int runtime_suspend(struct device *parent)
{
	drm_rs_kms_helper_poll_disable(dev_get_drvdata(parent));
	return 0;
}

static int runtime_resume(struct device *parent)
{
	drm_rs_kms_helper_poll_enable(dev_get_drvdata(parent));
	return 0;
}

static struct dev_pm_domain domain = {
	.ops = { RUNTIME_PM_OPS(runtime_suspend, runtime_resume, NULL) },
};

void rig_races_init(struct drm_device *drm)
{
	struct rig *rig = to_rig(drm);

	INIT_WORK(&rig->rival, rival);
	init_completion(&rig->rival_ready);

	dev_set_drvdata(drm->dev, drm);
	dev_pm_domain_set(drm->dev, &domain);
	pm_runtime_set_active(drm->dev);
	pm_runtime_enable(drm->dev);
}

/* Suspends the device, which disables polling and so waits for the worker. */
int rig_runtime_suspend(struct drm_device *drm)
{
	return pm_runtime_suspend(drm->dev);
}
EXPORT_SYMBOL_GPL(rig_runtime_suspend);

bool rig_is_suspending(struct drm_device *drm)
{
	return READ_ONCE(drm->dev->power.runtime_status) == RPM_SUSPENDING;
}
EXPORT_SYMBOL_GPL(rig_is_suspending);

/* Waits for a suspend to finish, and resumes the device. */
void rig_runtime_wake(struct drm_device *drm)
{
	pm_runtime_get_sync(drm->dev);
	pm_runtime_put_noidle(drm->dev);
}
EXPORT_SYMBOL_GPL(rig_runtime_wake);
