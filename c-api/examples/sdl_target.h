// Describes an SDL 2 window to Framewright. Copy it into your game.
#ifndef SDL_TARGET_H
#define SDL_TARGET_H

#include <SDL.h>
#include <SDL_syswm.h>
#include <framewright.h>

// Returns false, with the cause in `SDL_GetError`, for a kind of window that Framewright cannot draw in.
static inline bool sdl_target(SDL_Window *window, fw_target_desc *target) {
    SDL_SysWMinfo info;
    SDL_VERSION(&info.version);
    if (!SDL_GetWindowWMInfo(window, &info)) return false;
    int width, height;
    SDL_GetWindowSizeInPixels(window, &width, &height);
    *target = fw_target_desc_default();
    target->width = (uint32_t)width;
    target->height = (uint32_t)height;

    switch (info.subsystem) {
#ifdef SDL_VIDEO_DRIVER_X11
    case SDL_SYSWM_X11:
        target->kind = FW_TARGET_KIND_XLIB;
        target->display = info.info.x11.display;
        target->x11_window = info.info.x11.window;
        return true;
#endif
#ifdef SDL_VIDEO_DRIVER_WAYLAND
    case SDL_SYSWM_WAYLAND:
        target->kind = FW_TARGET_KIND_WAYLAND;
        target->display = info.info.wl.display;
        target->window = info.info.wl.surface;
        return true;
#endif
#ifdef SDL_VIDEO_DRIVER_WINDOWS
    case SDL_SYSWM_WINDOWS:
        target->kind = FW_TARGET_KIND_WIN32;
        target->display = info.info.win.hinstance;
        target->window = info.info.win.window;
        return true;
#endif
#ifdef SDL_VIDEO_DRIVER_COCOA
    case SDL_SYSWM_COCOA:
        target->kind = FW_TARGET_KIND_APPKIT;
        target->window = SDL_Metal_CreateView(window);
        return target->window != NULL;
#endif
    default:
        SDL_SetError("Framewright cannot draw with SDL's video driver %s", SDL_GetCurrentVideoDriver());
        return false;
    }
}

#endif
