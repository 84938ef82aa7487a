// Draws in two windows of the system's own, and reads their pixels back from it: with XCB, or on Windows with Win32.
#include "check.h"

#ifdef _WIN32
#include <windows.h>

static fw_target_desc open_window(int x) {
    const WNDCLASSA kind = {.lpfnWndProc = DefWindowProcA, .hInstance = GetModuleHandleA(NULL), .lpszClassName = "test"};
    RegisterClassA(&kind);
    fw_target_desc target = fw_target_desc_default();
    target.kind = FW_TARGET_KIND_WIN32;
    target.display = kind.hInstance;
    target.window = CreateWindowA("test", "", WS_POPUP | WS_VISIBLE, x, 0, 64, 64, NULL, NULL, kind.hInstance, NULL);
    return target;
}

static uint32_t middle_of(const fw_target_desc *target) {
    for (MSG message; PeekMessageA(&message, NULL, 0, 0, PM_REMOVE);) DispatchMessageA(&message);
    // A swapchain's images are on the screen, and not in the window's own device context.
    POINT middle = {32, 32};
    ClientToScreen(target->window, &middle);
    const HDC screen = GetDC(NULL);
    const COLORREF color = GetPixel(screen, middle.x, middle.y);
    ReleaseDC(NULL, screen);
    return (uint32_t)(GetRValue(color) << 16 | GetGValue(color) << 8 | GetBValue(color));
}
#else
#include <xcb/xcb.h>

static fw_target_desc open_window(int x) {
    static xcb_connection_t *server;
    if (!server) server = xcb_connect(NULL, NULL);
    EXPECT(!xcb_connection_has_error(server));
    const xcb_screen_t *screen = xcb_setup_roots_iterator(xcb_get_setup(server)).data;
    const xcb_window_t window = xcb_generate_id(server);
    xcb_create_window(server, 0, window, screen->root, (int16_t)x, 0, 64, 64, 0, 0, screen->root_visual, 0, NULL);
    xcb_map_window(server, window);
    xcb_flush(server);
    fw_target_desc target = fw_target_desc_default();
    target.kind = FW_TARGET_KIND_XCB;
    target.display = server;
    target.x11_window = window;
    return target;
}

static uint32_t middle_of(const fw_target_desc *target) {
    const xcb_window_t window = (xcb_window_t)target->x11_window;
    const xcb_get_image_cookie_t asked = xcb_get_image(target->display, XCB_IMAGE_FORMAT_Z_PIXMAP, window, 32, 32, 1, 1, ~0u);
    xcb_get_image_reply_t *reply = xcb_get_image_reply(target->display, asked, NULL);
    uint32_t pixel;
    EXPECT(reply != NULL);
    memcpy(&pixel, xcb_get_image_data(reply), sizeof pixel);
    free(reply);
    return pixel & 0xffffff;
}
#endif

int main(void) {
    fw_target_desc targets[] = {open_window(0), open_window(100)};
    fw_renderer renderer;
    fw_scene scene;
    OK(fw_scene_create(&scene));
    for (uint32_t window = 0; window < 2; window++) {
        targets[window].width = targets[window].height = 64;
        fw_camera_desc view = fw_camera_desc_default();
        view.window = window;
        view.background_color = window ? blue : red;
        fw_camera camera;
        OK(fw_scene_add_camera(scene, &view, &camera));
    }
    OK(fw_renderer_create(FW_VERSION, &targets[0], NULL, &renderer));
    OK(fw_renderer_open_window(renderer, 1, &targets[1]));
    OK(fw_renderer_set_pacing_window(renderer, 1));

    for (int frame = 0; middle_of(&targets[0]) != 0xff0000 || middle_of(&targets[1]) != 0x0000ff; frame++) {
        EXPECT(frame < 3000);
        OK(fw_renderer_submit(renderer, scene));
        OK(fw_renderer_flush(renderer));
    }
    OK(fw_renderer_close_window(renderer, 1));
    FAILS(INVALID_ARGUMENT, "not open", fw_renderer_request_image(renderer, 1));
    OK(fw_renderer_submit(renderer, scene));
    OK(fw_renderer_destroy(renderer));
    OK(fw_scene_destroy(scene));
    return 0;
}
