// Draws in a Wayland window until the compositor has said when it showed a frame.
#include <xdg-shell.c>
#include <xdg-shell.h>

#include "check.h"

static struct wl_compositor *compositor;
static struct xdg_wm_base *shell;

static void offered(void *unused, struct wl_registry *registry, uint32_t name, const char *interface, uint32_t version) {
    (void)unused, (void)version;
    if (!strcmp(interface, "wl_compositor")) compositor = wl_registry_bind(registry, name, &wl_compositor_interface, 4);
    if (!strcmp(interface, "xdg_wm_base")) shell = wl_registry_bind(registry, name, &xdg_wm_base_interface, 1);
}

static void configured(void *unused, struct xdg_surface *window, uint32_t serial) {
    (void)unused;
    xdg_surface_ack_configure(window, serial);
}

int main(void) {
    struct wl_display *display = wl_display_connect(NULL);
    EXPECT(display != NULL);
    wl_registry_add_listener(wl_display_get_registry(display), &(struct wl_registry_listener){offered, NULL}, NULL);
    EXPECT(wl_display_roundtrip(display) >= 0 && compositor && shell);
    struct wl_surface *surface = wl_compositor_create_surface(compositor);
    struct xdg_surface *window = xdg_wm_base_get_xdg_surface(shell, surface);
    xdg_surface_add_listener(window, &(struct xdg_surface_listener){configured}, NULL);
    xdg_surface_get_toplevel(window);
    wl_surface_commit(surface);
    EXPECT(wl_display_roundtrip(display) >= 0);

    fw_target_desc target = fw_target_desc_default();
    target.kind = FW_TARGET_KIND_WAYLAND;
    target.display = display;
    target.window = surface;
    target.width = target.height = 64;
    fw_renderer renderer;
    fw_scene scene;
    OK(fw_renderer_create(FW_VERSION, &target, NULL, &renderer));
    OK(fw_scene_create(&scene));
    fw_report_summary summary = fw_report_summary_default();
    for (int frame = 0; summary.latency.max == FW_UNSET || summary.is_latency_estimated; frame++) {
        fw_report report;
        EXPECT(frame < 1000 && wl_display_roundtrip(display) >= 0);
        OK(fw_renderer_reset_report(renderer));
        OK(fw_renderer_submit(renderer, scene));
        OK(fw_renderer_flush(renderer));
        OK(fw_report_create(renderer, &report));
        OK(fw_report_get_summary(report, &summary));
        OK(fw_report_destroy(report));
    }
    OK(fw_renderer_destroy(renderer));
    OK(fw_scene_destroy(scene));
    wl_display_disconnect(display);
    return 0;
}
