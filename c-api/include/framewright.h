/*
 * Framewright, a render server that games embed. docs/c-api.md is the guide, and this header is the reference.
 * It is C99 and C++17, and is generated from c-api/src.
 *
 * Conventions are glTF's: right-handed, +Y up, metres, radians and linear light. Times are in seconds.
 *
 * ERRORS. A call that returns an `fw_status` other than `FW_STATUS_OK` has changed nothing, unless its comment says
 * otherwise, and has written none of its results. `fw_last_error` has the cause. Null pointers, stale or mixed-up
 * handles, enums out of range, text that is not UTF-8 and counts that overflow are all such errors.
 *
 * HANDLES are small values, to be copied freely. A zeroed one names nothing, and destroying it does nothing. You
 * destroy what you `_create` or `_load`, in any order. All else belongs to its scene, until `fw_scene_remove`.
 *
 * DESCRIPTORS are the structs that start with `struct_size`, so that later versions can add fields. Start each from
 * its `_default()` function, also one that a call fills in. From another language, call its `_init` function.
 *
 * POINTERS that you pass stay yours. They are only used during the call, which copies what it keeps, and are never
 * null unless a comment allows it. The one exception is a window, in `fw_target_desc`. Pointers that you are given
 * stay Framewright's: never free them, and see their comments for how long they last. Strings are UTF-8.
 *
 * ARRAYS come with a count, and in bulk calls with a stride: the bytes from one element to the next, so that they can
 * be fields of your own structs. A stride of zero is for packed elements. An array with a count of zero may be null.
 *
 * THREADS. Any thread may make any call. Calls on one renderer, scene, model or report take turns, so one that waits,
 * such as `fw_renderer_begin_frame`, holds up the others on that renderer. Spans, counters and late poses never wait.
 * On Windows and macOS, make every other call on a renderer that has a window from the thread of its event loop.
 */

#ifndef FRAMEWRIGHT_H
#define FRAMEWRIGHT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// This header's version. Its high half changes when old programs must be compiled again, and its low half when
// something is added.
#define FW_VERSION 65536

// In a field that can be left unset, such as a light's range, this leaves it so.
#define FW_UNSET (-1.0f)

// The number of the window that a renderer is created with. You choose the numbers of any others.
#define FW_MAIN_WINDOW 0

// Stands for no node, where a call takes a node's number.
#define FW_NO_NODE 4294967295

// How a call went. After any status but `FW_STATUS_OK`, `fw_last_error` has the cause.
enum fw_status
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It did what was asked. This is zero.
    FW_STATUS_OK,
    // A pointer that is needed is null.
    FW_STATUS_NULL_POINTER,
    // A handle is zeroed, of another kind or of another scene, or its object is gone.
    FW_STATUS_BAD_HANDLE,
    // A value has no meaning where it was given: an enum out of range, a NaN, or text that is not UTF-8.
    FW_STATUS_INVALID_ARGUMENT,
    // Something is larger than the device, the renderer or the address space allows.
    FW_STATUS_OVER_LIMIT,
    // Something in the scene still needs the object.
    FW_STATUS_IN_USE,
    // The header does not match the library.
    FW_STATUS_WRONG_VERSION,
    // A file could not be read, decoded or written.
    FW_STATUS_FILE_ERROR,
    // No device could be opened for the target.
    FW_STATUS_NO_DEVICE,
    // The render side did not answer in time. Nothing is lost, and the call can be made again.
    FW_STATUS_TIMEOUT,
    // The render side has stopped for good. A new renderer can draw the same scene.
    FW_STATUS_RENDERER_FAILED,
    // A bug in Framewright. The objects that the call was given are best destroyed.
    FW_STATUS_INTERNAL_ERROR,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_status fw_status;
#else
typedef uint32_t fw_status;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// The WGSL type of an `fw_value`.
enum fw_value_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // `f32`.
    FW_VALUE_KIND_F32,
    // `u32`.
    FW_VALUE_KIND_U32,
    // `i32`.
    FW_VALUE_KIND_I32,
    // `vec2f`.
    FW_VALUE_KIND_VEC2,
    // `vec3f`.
    FW_VALUE_KIND_VEC3,
    // `vec4f`.
    FW_VALUE_KIND_VEC4,
    // `mat4x4f`.
    FW_VALUE_KIND_MAT4,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_value_kind fw_value_kind;
#else
typedef uint32_t fw_value_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What frames are drawn to.
enum fw_target_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // A texture that nobody watches. Every frame is complete, and none waits for a display.
    FW_TARGET_KIND_OFFSCREEN,
    // A texture behind a simulated display, which holds frames back as vsync does.
    FW_TARGET_KIND_VIRTUAL_DISPLAY,
    // X11 through Xlib: `display` is the `Display *`, and `x11_window` the `Window`.
    FW_TARGET_KIND_XLIB,
    // X11 through XCB: `display` is the `xcb_connection_t *`, and `x11_window` the `xcb_window_t`.
    FW_TARGET_KIND_XCB,
    // `display` is the `wl_display *`, and `window` the `wl_surface *`.
    FW_TARGET_KIND_WAYLAND,
    // `display` is the `HINSTANCE`, and `window` the `HWND`.
    FW_TARGET_KIND_WIN32,
    // `window` is the `NSView *`.
    FW_TARGET_KIND_APPKIT,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_target_kind fw_target_kind;
#else
typedef uint32_t fw_target_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A graphics API.
enum fw_backend
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The best adapter of any that works. The environment variable `WGPU_BACKEND` narrows it.
    FW_BACKEND_AUTO,
    // Vulkan.
    FW_BACKEND_VULKAN,
    // Metal.
    FW_BACKEND_METAL,
    // Direct3D 12.
    FW_BACKEND_DX12,
    // OpenGL 4.3 or OpenGL ES 3.1.
    FW_BACKEND_GL,
    // Validates every command and draws nothing.
    FW_BACKEND_NOOP,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_backend fw_backend;
#else
typedef uint32_t fw_backend;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How your thread and the render side share a frame.
enum fw_mode
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // You prepare one frame while the render thread draws the one before.
    FW_MODE_PIPELINED,
    // The drawing is done inside `fw_renderer_submit`.
    FW_MODE_SERIAL,
    // You never wait for the renderer. Changes that it has not taken are merged into the next frame.
    FW_MODE_DECOUPLED,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_mode fw_mode;
#else
typedef uint32_t fw_mode;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How frames reach the display.
enum fw_present_mode
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Each frame waits its turn and is shown for at least one refresh.
    FW_PRESENT_MODE_VSYNC,
    // Like vsync, but a late frame is shown at once and may tear.
    FW_PRESENT_MODE_ADAPTIVE_VSYNC,
    // Frames never wait, and each refresh shows the newest.
    FW_PRESENT_MODE_MAILBOX,
    // Frames are shown at once and may tear.
    FW_PRESENT_MODE_IMMEDIATE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_present_mode fw_present_mode;
#else
typedef uint32_t fw_present_mode;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where opaque instances are culled.
enum fw_culling
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // For each view, wherever that costs less.
    FW_CULLING_AUTO,
    // On the CPU, and only against the frustum.
    FW_CULLING_CPU,
    // On the GPU if it can, with occlusion culling where that pays.
    FW_CULLING_GPU,
    // On the GPU if it can, with occlusion culling whether that pays or not.
    FW_CULLING_OCCLUSION,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_culling fw_culling;
#else
typedef uint32_t fw_culling;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A curve that fits light of any brightness into a display's range.
enum fw_tone_mapper
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Light brighter than white is clipped.
    FW_TONE_MAPPER_NONE,
    // Khronos PBR Neutral: keeps a material's colours, and compresses only the highlights.
    FW_TONE_MAPPER_NEUTRAL,
    // The ACES film curve: strong contrast.
    FW_TONE_MAPPER_ACES,
    // AgX: soft contrast, and bright colours fade to white.
    FW_TONE_MAPPER_AGX,
    // `c / (1 + c)` in each channel.
    FW_TONE_MAPPER_REINHARD,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_tone_mapper fw_tone_mapper;
#else
typedef uint32_t fw_tone_mapper;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What an event tells of, and so which of its fields count. Pass over the kinds that you do not know.
enum fw_event_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // There are no more events for now.
    FW_EVENT_KIND_NONE,
    // The `image` of a `window` that was asked for in a `frame`.
    FW_EVENT_KIND_IMAGE,
    // The answer to a `pick`: the `instance`, with its `depth`, `position`, `normal` and `camera`.
    FW_EVENT_KIND_PICKED,
    // The answer to a `pick`: the `sprite`.
    FW_EVENT_KIND_SPRITE_PICKED,
    // A shader did not compile, and `message` has its name, the line and the cause. Its last good version runs on.
    FW_EVENT_KIND_SHADER_ERROR,
    // The GPU refused what `message` says. Each distinct error is reported once.
    FW_EVENT_KIND_GPU_ERROR,
    // The device was lost, as `message` says, and has been replaced. Handles stay valid.
    FW_EVENT_KIND_DEVICE_LOST,
    // The flight recorder has saved a capture of a `frame`, and `message` is its path.
    FW_EVENT_KIND_FLIGHT_SAVED,
    // The flight recorder could not save a capture, and `message` says why.
    FW_EVENT_KIND_FLIGHT_ERROR,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_event_kind fw_event_kind;
#else
typedef uint32_t fw_event_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What limits the frame rate.
enum fw_verdict
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // No two frames in a row have been drawn yet.
    FW_VERDICT_UNKNOWN,
    // The game's own work.
    FW_VERDICT_APP_BOUND,
    // The render side's stages.
    FW_VERDICT_RENDER_BOUND,
    // The GPU.
    FW_VERDICT_GPU_BOUND,
    // The display's refresh rate, the frame-rate cap, or the game's own idle time.
    FW_VERDICT_DISPLAY_BOUND,
    // Two or more of the game, the render side and the GPU, about equally.
    FW_VERDICT_BALANCED,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_verdict fw_verdict;
#else
typedef uint32_t fw_verdict;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// A way to write a report.
enum fw_report_format
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // For a terminal: the verdict, its causes and what to try.
    FW_REPORT_FORMAT_TEXT,
    // All figures as one object, which `framewright compare` reads.
    FW_REPORT_FORMAT_JSON,
    // The latest frames and the worst hitches as Chrome trace JSON, which Perfetto opens.
    FW_REPORT_FORMAT_TRACE,
    // A row for each of those frames, with PresentMon's column names.
    FW_REPORT_FORMAT_CSV,
    // One self-contained page, with plots and timelines.
    FW_REPORT_FORMAT_HTML,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_report_format fw_report_format;
#else
typedef uint32_t fw_report_format;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a mesh's indices spell out.
enum fw_topology
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Three indices a triangle, counter-clockwise from the front.
    FW_TOPOLOGY_TRIANGLES,
    // Each index makes a triangle with the two before it.
    FW_TOPOLOGY_TRIANGLE_STRIP,
    // Two indices a line, one pixel wide.
    FW_TOPOLOGY_LINES,
    // Each index makes a line with the one before it.
    FW_TOPOLOGY_LINE_STRIP,
    // One index a pixel.
    FW_TOPOLOGY_POINTS,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_topology fw_topology;
#else
typedef uint32_t fw_topology;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a texture's texels are.
enum fw_texels
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Colours, sRGB-encoded as picture files hold them.
    FW_TEXELS_SRGB,
    // Data, such as normals or roughness, read as it is.
    FW_TEXELS_LINEAR,
    // Drawn on each frame by the cameras that have it as their target.
    FW_TEXELS_RENDERED,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_texels fw_texels;
#else
typedef uint32_t fw_texels;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How a texture's bytes are laid out. A compressed format is converted for a GPU that lacks it. Formats of one or
// two channels, and those of floats, are always linear. ASTC and Basis Universal come from KTX2 files.
enum fw_texel_format
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // One byte.
    FW_TEXEL_FORMAT_R8,
    // Two bytes.
    FW_TEXEL_FORMAT_RG8,
    // Four bytes.
    FW_TEXEL_FORMAT_RGBA8,
    // One 16-bit float.
    FW_TEXEL_FORMAT_R16_FLOAT,
    // Two 16-bit floats.
    FW_TEXEL_FORMAT_RG16_FLOAT,
    // Four 16-bit floats.
    FW_TEXEL_FORMAT_RGBA16_FLOAT,
    // Colour and one bit of alpha, also called DXT1.
    FW_TEXEL_FORMAT_BC1,
    // Colour and four bits of alpha, also called DXT3.
    FW_TEXEL_FORMAT_BC2,
    // Colour and smooth alpha, also called DXT5.
    FW_TEXEL_FORMAT_BC3,
    // One unsigned channel.
    FW_TEXEL_FORMAT_BC4,
    // Two unsigned channels.
    FW_TEXEL_FORMAT_BC5,
    // Colour in unsigned floats.
    FW_TEXEL_FORMAT_BC6H,
    // Colour and alpha.
    FW_TEXEL_FORMAT_BC7,
    // Colour. ETC1 is a part of it.
    FW_TEXEL_FORMAT_ETC2_RGB,
    // Colour and one bit of alpha.
    FW_TEXEL_FORMAT_ETC2_RGB_A1,
    // Colour and alpha.
    FW_TEXEL_FORMAT_ETC2_RGBA,
    // One unsigned channel.
    FW_TEXEL_FORMAT_EAC_R11,
    // Two unsigned channels.
    FW_TEXEL_FORMAT_EAC_RG11,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_texel_format fw_texel_format;
#else
typedef uint32_t fw_texel_format;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How neighbouring texels are combined.
enum fw_filter
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The nearest one wins.
    FW_FILTER_NEAREST,
    // They are blended.
    FW_FILTER_LINEAR,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_filter fw_filter;
#else
typedef uint32_t fw_filter;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How a texture's mipmaps are combined.
enum fw_mipmaps
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // None are made or used.
    FW_MIPMAPS_NONE,
    // The nearest one wins.
    FW_MIPMAPS_NEAREST,
    // They are blended.
    FW_MIPMAPS_LINEAR,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_mipmaps fw_mipmaps;
#else
typedef uint32_t fw_mipmaps;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What lies past a texture's edge.
enum fw_wrap
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The texture again.
    FW_WRAP_REPEAT,
    // The texture again, mirrored.
    FW_WRAP_MIRROR,
    // The edge's texels.
    FW_WRAP_CLAMP,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_wrap fw_wrap;
#else
typedef uint32_t fw_wrap;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How a fragment meets what is already drawn.
enum fw_blend
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The new colour replaces the old.
    FW_BLEND_REPLACE,
    // The new colour covers the old in proportion to its alpha.
    FW_BLEND_ALPHA,
    // Like alpha blending, for a colour that has already been multiplied by its alpha.
    FW_BLEND_PREMULTIPLIED,
    // Its colour, times its alpha, is added.
    FW_BLEND_ADD,
    // Its colour is multiplied in.
    FW_BLEND_MULTIPLY,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_blend fw_blend;
#else
typedef uint32_t fw_blend;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which faces are left out.
enum fw_cull
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // As the material's `double_sided` says.
    FW_CULL_AUTO,
    // Neither.
    FW_CULL_NONE,
    // Those that face the camera.
    FW_CULL_FRONT,
    // Those that face away.
    FW_CULL_BACK,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_cull fw_cull;
#else
typedef uint32_t fw_cull;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which fragments pass, by their depth against what is already drawn.
enum fw_depth_test
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Those that are nearer, or as near.
    FW_DEPTH_TEST_NEARER,
    // Those that are hidden.
    FW_DEPTH_TEST_FARTHER,
    // Those at the same depth.
    FW_DEPTH_TEST_EQUAL,
    // All.
    FW_DEPTH_TEST_ALWAYS,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_depth_test fw_depth_test;
#else
typedef uint32_t fw_depth_test;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Whether fragments write their depth.
enum fw_depth_write
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // They do unless they are blended.
    FW_DEPTH_WRITE_AUTO,
    // They do not.
    FW_DEPTH_WRITE_OFF,
    // They do.
    FW_DEPTH_WRITE_ON,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_depth_write fw_depth_write;
#else
typedef uint32_t fw_depth_write;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What turns a material into a colour.
enum fw_shading
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Lights and the environment, by glTF's metallic-roughness model.
    FW_SHADING_LIT,
    // The base colour as it is, whatever the lights and the exposure.
    FW_SHADING_UNLIT,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_shading fw_shading;
#else
typedef uint32_t fw_shading;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a material's alpha does.
enum fw_alpha_mode
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Nothing.
    FW_ALPHA_MODE_OPAQUE,
    // Cuts holes where it is below the material's `alpha_cutoff`.
    FW_ALPHA_MODE_MASK,
    // Blends with what lies behind. Such instances are sorted back to front and cast no shadow.
    FW_ALPHA_MODE_BLEND,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_alpha_mode fw_alpha_mode;
#else
typedef uint32_t fw_alpha_mode;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// One of a mesh's two sets of texture coordinates.
enum fw_uv_set
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Its `uvs`.
    FW_UV_SET_FIRST,
    // Its `second_uvs`.
    FW_UV_SET_SECOND,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_uv_set fw_uv_set;
#else
typedef uint32_t fw_uv_set;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How a light spreads.
enum fw_light_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // In parallel rays, like the sun's.
    FW_LIGHT_KIND_DIRECTIONAL,
    // Equally in all directions.
    FW_LIGHT_KIND_POINT,
    // In a cone.
    FW_LIGHT_KIND_SPOT,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_light_kind fw_light_kind;
#else
typedef uint32_t fw_light_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Where the light from all around comes from.
enum fw_environment_kind
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // A soft, neutral studio that looks the same at any exposure, so that metal is never black.
    FW_ENVIRONMENT_KIND_STUDIO,
    // An equirectangular picture in nits. Its top row is +Y, its middle is -Z, and +X is right of that.
    FW_ENVIRONMENT_KIND_PANORAMA,
    // A sky that follows the scene's directional lights, and dims and reddens them as they set. With none, it is night.
    FW_ENVIRONMENT_KIND_ATMOSPHERE,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_environment_kind fw_environment_kind;
#else
typedef uint32_t fw_environment_kind;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a camera shows where nothing is drawn.
enum fw_background
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // Its `background_color`, which can be transparent.
    FW_BACKGROUND_COLOR,
    // The scene's environment.
    FW_BACKGROUND_SKY,
    // Whatever earlier cameras drew there.
    FW_BACKGROUND_KEEP,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_background fw_background;
#else
typedef uint32_t fw_background;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What a camera shows of its meshes in place of their materials.
enum fw_debug_view
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It shows their materials.
    FW_DEBUG_VIEW_NONE,
    // The edges of triangles.
    FW_DEBUG_VIEW_WIREFRAME,
    // The normals in the world, with normal maps.
    FW_DEBUG_VIEW_NORMALS,
    // How many surfaces cover each pixel: from dark red for one to white for 64.
    FW_DEBUG_VIEW_OVERDRAW,
    // How many lights have each pixel in range: grey for none, then from blue through red to white.
    FW_DEBUG_VIEW_LIGHTS,
    // Each instance's level of detail: grey for the finest, then from blue through red to white.
    FW_DEBUG_VIEW_LEVEL_OF_DETAIL,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_debug_view fw_debug_view;
#else
typedef uint32_t fw_debug_view;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// How an animation joins those that a copy plays.
enum fw_mix
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // It takes over from the last one that was played this way, within `fade`.
    FW_MIX_REPLACE,
    // It is mixed into whatever else plays by its `weight`, and stays when that is replaced.
    FW_MIX_BLEND,
    // How it differs from its own first frame is added to whatever else plays, by its `weight`: for a recoil.
    FW_MIX_ADD_FROM_START,
    // How it differs from the model at rest is added to whatever else plays, by its `weight`: for a lean.
    FW_MIX_ADD_FROM_REST,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_mix fw_mix;
#else
typedef uint32_t fw_mix;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// Which side a text's lines keep to.
enum fw_align
#if defined(__cplusplus) || __STDC_VERSION__ >= 202311L
  : uint32_t
#endif // defined(__cplusplus) || __STDC_VERSION__ >= 202311L
 {
    // The left, or the right in a paragraph that is read from there.
    FW_ALIGN_START,
    // The left.
    FW_ALIGN_LEFT,
    // Neither.
    FW_ALIGN_CENTER,
    // The right.
    FW_ALIGN_RIGHT,
};
#ifndef __cplusplus
#if __STDC_VERSION__ >= 202311L
typedef enum fw_align fw_align;
#else
typedef uint32_t fw_align;
#endif // __STDC_VERSION__ >= 202311L
#endif // __cplusplus

// What is inside a handle of any kind. Calls that take any kind, such as `fw_scene_remove`, take this.
typedef struct fw_id {
    // Zero for no object. They can be compared and hashed, and mean nothing in another process.
    uint64_t bits[2];
} fw_id;

// A colour in linear light with sRGB primaries, and straight alpha.
typedef struct fw_color {
    float r;
    float g;
    float b;
    float a;
} fw_color;

// A transform, laid out as in OpenGL, glTF and GLM. It may shear or mirror, but has no perspective.
typedef struct fw_mat4 {
    // Column by column, so that the translation is in 12, 13 and 14.
    float m[16];
} fw_mat4;

// A point, a direction or a size.
typedef struct fw_vec3 {
    float x;
    float y;
    float z;
} fw_vec3;

// A rotation, as a quaternion of any length but zero.
typedef struct fw_quat {
    float x;
    float y;
    float z;
    float w;
} fw_quat;

// A value for a shader: a material's parameter, or an effect's attribute.
typedef struct fw_value {
    // Its type.
    fw_value_kind kind;
    // As many as a type of floats needs. A matrix goes column by column.
    float floats[16];
    // A `u32` or an `i32`.
    int64_t integer;
} fw_value;

// Where frames go. A window and its display stay yours, and must outlive the renderer, or
// `fw_renderer_close_window`. Framewright cannot check that they are real.
typedef struct fw_target_desc {
    size_t struct_size;
    // Offscreen by default.
    fw_target_kind kind;
    // In physical pixels, 640 by default.
    uint32_t width;
    // In physical pixels, 360 by default.
    uint32_t height;
    // The connection or the module that `kind` names.
    void *display;
    // The window that `kind` names.
    void *window;
    // The window's number, on X11.
    uint64_t x11_window;
    // A virtual display's rate, 60 by default.
    double refresh_hz;
} fw_target_desc;

// Draws scenes, on a thread of its own. Destroy it with `fw_renderer_destroy`.
typedef struct fw_renderer {
    fw_id id;
} fw_renderer;

// How a renderer starts out.
typedef struct fw_renderer_desc {
    size_t struct_size;
    // Any by default.
    fw_backend backend;
    // Draws with an adapter that has this in its name, in any letter case. Null is any.
    const char *adapter;
    // Takes an integrated GPU before a discrete one.
    bool prefers_low_power;
    // A folder of the game's own in which Vulkan drivers keep compiled pipelines. Null is none.
    const char *pipeline_cache;
    // Pipelined by default.
    fw_mode mode;
    // Whether frames begin as late as is safe, so that none queues, which they do by default.
    bool pacing;
    // Vsync by default.
    fw_present_mode present_mode;
    // How many frames may wait for the GPU or the display, from 1 to 3. Zero is the default, two.
    uint32_t frame_latency;
    // How many of the latest frames a report keeps whole, from 64 to 100,000. Zero is the default, a thousand.
    uint32_t history;
    // How many threads share the culling and sorting of large scenes, up to 256. Zero is one a core, up to 8.
    uint32_t workers;
    // Chosen for each view by default.
    fw_culling culling;
    // How many bytes of assets a frame in a window uploads at most. Zero is the default, 16 MiB.
    uint64_t upload_budget;
    // How many seconds a call may wait for the render side, 60 by default. `FW_UNSET` is for ever.
    double timeout;
} fw_renderer_desc;

// What a renderer draws with, and how far it has come with loading.
typedef struct fw_renderer_info {
    size_t struct_size;
    // What the driver calls the device. It lasts as long as the renderer.
    const char *device_name;
    // The API in use.
    fw_backend backend;
    // Whether the drawing is done by the CPU.
    bool is_software;
    // Whether all that has been submitted is uploaded and compiled. It only changes as frames are submitted.
    bool is_ready;
    // From 0 to 1, how far loading has come, for a progress bar.
    float progress;
    // The longest side of a texture or of a window, in texels.
    uint32_t max_texture_size;
    // The most instances in a scene.
    uint32_t max_instances;
    // The most sprites in a scene.
    uint32_t max_sprites;
} fw_renderer_info;

// The time in one frame.
typedef struct fw_tick {
    // The frame's number, from 0.
    uint64_t frame;
    // Seconds of game time since the frame before: zero in the first, at most 0.25, and a whole number of refreshes once
    // the display's rhythm is known.
    double delta;
    // The sum of all deltas.
    double elapsed;
} fw_tick;

// Everything that is drawn. Destroy it with `fw_scene_destroy`.
typedef struct fw_scene {
    fw_id id;
} fw_scene;

// What is done to the scene's picture on its way to the window. By default, as in a new renderer, nothing is.
typedef struct fw_effects_desc {
    size_t struct_size;
    // The scene's samples per pixel. Every device has 1 and 4.
    uint32_t msaa;
    // Whether bright light glows. The stage "bloom" has the floats "threshold", "knee", "intensity" and "spread".
    bool bloom;
    // The stage "tonemap" has the float "exposure".
    fw_tone_mapper tone_mapper;
    // Whether edges are smoothed in the finished picture. The stage "fxaa" has the floats "threshold" and "subpixel".
    bool fxaa;
    // Whether the picture is tinted like an old photograph. The stage "sepia" has the "matrix" that colours are
    // multiplied by.
    bool sepia;
} fw_effects_desc;

// A finished frame.
typedef struct fw_image {
    // In pixels.
    uint32_t width;
    // In pixels.
    uint32_t height;
    // Red, green, blue and straight alpha of each pixel in 8-bit sRGB, top row first, with no gaps. Null if it has none.
    const uint8_t *pixels;
} fw_image;

// A mesh with a material, placed in a scene.
typedef struct fw_instance {
    fw_id id;
} fw_instance;

// A blended rectangle over the 3D scene.
typedef struct fw_sprite {
    fw_id id;
} fw_sprite;

// A point of view in a scene.
typedef struct fw_camera {
    fw_id id;
} fw_camera;

// An answer or a piece of news from the render side. Its pointers last until the renderer is next polled.
typedef struct fw_event {
    size_t struct_size;
    // Which of the other fields count. The rest are zero.
    fw_event_kind kind;
    // A window's number.
    uint32_t window;
    // A frame's number.
    uint64_t frame;
    // It is never null.
    const char *message;
    // It is empty if the window is.
    fw_image image;
    // What `fw_renderer_pick` or `fw_renderer_pick_sprite` returned.
    uint64_t pick;
    // The nearest at the pixel, or zeroed if there is none. It may have been removed since.
    fw_instance instance;
    // The topmost at the pixel, or zeroed if there is none. It may have been removed since.
    fw_sprite sprite;
    // The camera that showed the instance, or zeroed for the default one.
    fw_camera camera;
    // Metres in front of the camera, along its view direction.
    float depth;
    // The point of the world at the pixel's middle.
    fw_vec3 position;
    // The surface's normal there, on the side that is seen.
    fw_vec3 normal;
} fw_event;

// What a run's frames cost, and what limited them. Destroy it with `fw_report_destroy`.
typedef struct fw_report {
    fw_id id;
} fw_report;

// How a time was spread over the frames, in seconds. All five are `FW_UNSET` if it is not known.
typedef struct fw_distribution {
    // The mean.
    double mean;
    // The median.
    double p50;
    // The time that 95% of frames kept within.
    double p95;
    // The time that 99% of frames kept within.
    double p99;
    // The longest.
    double max;
} fw_distribution;

// A report's main figures. One that is not known is `FW_UNSET`. Its JSON has all the others.
typedef struct fw_report_summary {
    size_t struct_size;
    // What limits the frame rate.
    fw_verdict verdict;
    // Whether `latency` was inferred, because the display does not tell when it shows a frame.
    bool is_latency_estimated;
    // How many frames were drawn.
    uint64_t frames;
    // How many of them took far longer than their neighbours.
    uint64_t hitches;
    // Frames a second, from the mean frame time.
    double fps;
    // Frames a second, from the mean of the slowest 1% of frames.
    double one_percent_low_fps;
    // From one frame to the next.
    fw_distribution frame_time;
    // From the return of `fw_renderer_begin_frame` until the frame reached the display.
    fw_distribution latency;
    // The work on your thread.
    fw_distribution app;
    // The work of the render side.
    fw_distribution render;
    // The work of the GPU. It needs timestamp queries.
    fw_distribution gpu;
} fw_report_summary;

// What a flight recorder keeps, and when it saves that without being asked.
typedef struct fw_flight_desc {
    size_t struct_size;
    // Where the files go, which you must set. It is made if need be, and no file in it is ever overwritten.
    const char *folder;
    // How many seconds back it reaches, 5 by default.
    double length;
    // The most memory that it takes, 64 MiB by default. This comes before `length`.
    size_t max_bytes;
    // The shortest hitch that is saved, in seconds. 0.05 by default.
    double min_hitch;
    // The most hitches that are saved, 20 by default.
    uint32_t max_hitches;
} fw_flight_desc;

// One attribute of each element in an array of yours, such as `{&vertices[0].normal, sizeof vertices[0]}`.
// The field that has this type says what the attribute's is.
typedef struct fw_stream {
    // The first element's attribute, or null if there is no such attribute.
    const void *data;
    // The bytes from one to the next. Zero is for packed ones.
    size_t stride;
} fw_stream;

// Offsets that an instance can add to its mesh's vertices. Each stream is null, or has one for each vertex.
typedef struct fw_morph_target {
    // 3 floats.
    fw_stream positions;
    // 3 floats.
    fw_stream normals;
    // 3 floats.
    fw_stream tangents;
    // 2 floats.
    fw_stream uvs;
    // 2 floats.
    fw_stream second_uvs;
    // 4 floats.
    fw_stream colors;
} fw_morph_target;

// Geometry. Every stream but the positions may be null, and then takes no GPU memory or shader time.
typedef struct fw_mesh_desc {
    size_t struct_size;
    // Triangles by default.
    fw_topology topology;
    // The bytes of one index: 2, or by default 4.
    uint32_t index_size;
    // Packed, unsigned integers. With none, the vertices are taken in their order.
    const void *indices;
    // How many indices there are.
    size_t index_count;
    // How many elements each stream has.
    size_t vertex_count;
    // 3 floats, in metres.
    fw_stream positions;
    // 3 floats. Without them, triangles are shaded flat.
    fw_stream normals;
    // 4 floats: the direction of rising U, and the sign of the bitangent. A normal map can do without them.
    fw_stream tangents;
    // 2 floats, with the origin at the texture's top left.
    fw_stream uvs;
    // 2 floats, as for a lightmap.
    fw_stream second_uvs;
    // 4 floats of linear RGBA, multiplied into the base colour.
    fw_stream colors;
    // 4 `uint16_t`: the joints that move the vertex.
    fw_stream joints;
    // 4 floats: how much each joint counts.
    fw_stream joint_weights;
    // 4 `uint16_t`, for a mesh that has the first four.
    fw_stream more_joints;
    // 4 floats.
    fw_stream more_joint_weights;
    // 4 floats, which a custom material reads as `fw_vertex_values`.
    fw_stream values;
    // Shapes that `fw_scene_set_pose` blends towards.
    const fw_morph_target *morph_targets;
    // How many of those there are.
    size_t morph_target_count;
    // Has the call make coarser versions, for when the mesh is small on screen.
    bool makes_levels;
} fw_mesh_desc;

// Indexed geometry in a scene.
typedef struct fw_mesh {
    fw_id id;
} fw_mesh;

// A file, by its path or as bytes in memory. Set one of the two.
typedef struct fw_file {
    // In UTF-8, also on Windows.
    const char *path;
    // The file's contents.
    const void *bytes;
    // How many bytes those are.
    size_t size;
} fw_file;

// How a texture is filtered and repeated. By default it is trilinear, anisotropic and repeating.
typedef struct fw_sampler {
    // When a texel is larger than a pixel.
    fw_filter magnify;
    // When a texel is smaller than a pixel.
    fw_filter minify;
    // They are made for you, unless the texture is compressed or has its own.
    fw_mipmaps mipmaps;
    // Past the left and right edges.
    fw_wrap wrap_u;
    // Past the top and bottom edges.
    fw_wrap wrap_v;
    // How many samples may keep a slanted surface sharp, from 1 to 16.
    uint32_t anisotropy;
    // Whether sprites draw it as glyphs, from an alpha that is a signed distance of up to 4 texels.
    bool is_distance_field;
} fw_sampler;

// A picture: from a `file`, from `data`, or drawn by a camera.
typedef struct fw_texture_desc {
    size_t struct_size;
    // A PNG, JPEG, WebP or KTX2 file, which has its own size, format and levels.
    fw_file file;
    // sRGB colours by default.
    fw_texels texels;
    // In texels.
    uint32_t width;
    // In texels.
    uint32_t height;
    // RGBA in 8 bits by default, with straight alpha.
    fw_texel_format format;
    // The texels, top row first.
    const void *data;
    // How many bytes `data` has.
    size_t data_size;
    // The bytes from one row to the next, for one level that is not compressed. Zero is for packed rows.
    size_t row_stride;
    // How many levels `data` holds: the picture, and after it any mipmaps of its own, largest first. 1 by default.
    uint32_t levels;
    // How it is filtered and repeated.
    fw_sampler sampler;
    // Whether a window uploads it and each of its edits in their own frame, however large they are.
    bool is_urgent;
} fw_texture_desc;

// A picture in a scene, and how it is sampled.
typedef struct fw_texture {
    fw_id id;
} fw_texture;

// A point or a size in a plane.
typedef struct fw_vec2 {
    float x;
    float y;
} fw_vec2;

// WGSL for a scene's custom materials.
typedef struct fw_shader {
    fw_id id;
} fw_shader;

// A value that a shader reads as `params.NAME`.
typedef struct fw_parameter {
    // A WGSL identifier.
    const char *name;
    // Its type, and its first value.
    fw_value value;
} fw_parameter;

// A texture that a shader samples as `NAME`, with `NAME_sampler`.
typedef struct fw_named_texture {
    // A WGSL identifier.
    const char *name;
    // The texture.
    fw_texture texture;
} fw_named_texture;

// Textures that a shader samples as a `texture_2d_array` called `NAME`, with the size and sampler of the first.
typedef struct fw_texture_array {
    // A WGSL identifier.
    const char *name;
    // The layers, in order.
    const fw_texture *layers;
    // Up to 256.
    size_t layer_count;
} fw_texture_array;

// A shader, with the values that it reads and the state that it is drawn with. Their declarations are written for you.
typedef struct fw_custom_shading_desc {
    size_t struct_size;
    // The WGSL.
    fw_shader shader;
    // What it reads as `params`.
    const fw_parameter *parameters;
    // Up to 128.
    size_t parameter_count;
    // What it samples besides the material's own textures.
    const fw_named_texture *textures;
    // Up to 6, together with the arrays.
    size_t texture_count;
    // The arrays that it samples.
    const fw_texture_array *texture_arrays;
    // How many of those there are.
    size_t texture_array_count;
    // With the default, `FW_BLEND_REPLACE`, the material's `alpha_mode` decides.
    fw_blend blend;
    // Which faces to leave out.
    fw_cull cull;
    // Which fragments pass the depth test.
    fw_depth_test depth_test;
    // Whether they write their depth.
    fw_depth_write depth_write;
    // Moves triangles towards the camera in the depth test, by this many steps of the depth buffer.
    int32_t depth_bias;
    // Moves them further, by this many times their slope in depth.
    float depth_bias_slope;
    // Above zero, the shader's `displace` is called, and may move a vertex this far in the mesh's units.
    float displacement;
    // Whether the shader can call `fw_scene_depth` and `fw_scene_position`.
    bool reads_depth;
    // Whether the shader can call `fw_scene_color`.
    bool reads_color;
} fw_custom_shading_desc;

// A transform in a plane. A point goes to `x * x_axis + y * y_axis + translation`.
typedef struct fw_affine2 {
    fw_vec2 x_axis;
    fw_vec2 y_axis;
    fw_vec2 translation;
} fw_affine2;

// A texture, and how a mesh's coordinates map onto it. In a default descriptor, setting `texture` is enough.
typedef struct fw_texture_ref {
    // Zeroed for none.
    fw_texture texture;
    // Which of the mesh's coordinates to use.
    fw_uv_set uv_set;
    // Applied to those coordinates.
    fw_affine2 transform;
} fw_texture_ref;

// Light that passes through, as it does through glass: `KHR_materials_transmission` and `KHR_materials_volume`.
typedef struct fw_transmission {
    // Off by default.
    bool enabled;
    // From 0 to 1, the share of the light that is not reflected which passes. The base colour tints it.
    float factor;
    // Multiplies `factor` by its red channel.
    fw_texture_ref texture;
    // How far light travels inside, in the mesh's own units. Zero is a thin wall, which bends and absorbs none.
    float thickness;
    // Multiplies `thickness` by its green channel.
    fw_texture_ref thickness_texture;
    // What white light has become after `attenuation_distance`.
    fw_color attenuation_color;
    // In metres. It can be infinite.
    float attenuation_distance;
} fw_transmission;

// How strongly, and in what colour, a surface that is no metal reflects: `KHR_materials_specular`.
typedef struct fw_specular {
    // Off by default.
    bool enabled;
    // From 0, no reflection at any angle, to 1.
    float factor;
    // Multiplies `factor` by its alpha.
    fw_texture_ref texture;
    // Multiplies what is reflected head on.
    fw_color color;
    // Multiplies `color`.
    fw_texture_ref color_texture;
} fw_specular;

// The older way to describe a surface: `KHR_materials_pbrSpecularGlossiness`.
typedef struct fw_specular_glossiness {
    // Off by default.
    bool enabled;
    // What is reflected head on.
    fw_color specular;
    // From 0, matt, to 1, a mirror.
    float glossiness;
    // Multiplies `specular` by its colour, and `glossiness` by its alpha.
    fw_texture_ref texture;
} fw_specular_glossiness;

// A varnish over all the rest: `KHR_materials_clearcoat`.
typedef struct fw_clearcoat {
    // Off by default.
    bool enabled;
    // From 0, none, to 1.
    float factor;
    // Multiplies `factor` by its red channel.
    fw_texture_ref texture;
    // From 0, a mirror, to 1, matt.
    float roughness;
    // Multiplies `roughness` by its green channel.
    fw_texture_ref roughness_texture;
    // The coat's own normals.
    fw_texture_ref normal_texture;
    // Scales the slopes of `normal_texture`.
    float normal_scale;
} fw_clearcoat;

// The soft rim of light on cloth: `KHR_materials_sheen`.
typedef struct fw_sheen {
    // Off by default.
    bool enabled;
    // The colour of the fibres.
    fw_color color;
    // Multiplies `color`.
    fw_texture_ref color_texture;
    // From 0, a thin rim, to 1, all over.
    float roughness;
    // Multiplies `roughness` by its alpha.
    fw_texture_ref roughness_texture;
} fw_sheen;

// The shifting colours of a thin film, such as soap or oil: `KHR_materials_iridescence`.
typedef struct fw_iridescence {
    // Off by default.
    bool enabled;
    // From 0, none, to 1.
    float factor;
    // Multiplies `factor` by its red channel.
    fw_texture_ref texture;
    // The film's index of refraction, 1 or more.
    float ior;
    // The film's thickness where `thickness_texture` is 0.
    float min_thickness_nm;
    // The film's thickness where `thickness_texture` is 1, and without that texture.
    float max_thickness_nm;
    // Its green channel goes from the least thickness to the greatest.
    fw_texture_ref thickness_texture;
} fw_iridescence;

// Highlights that are drawn out one way, as on brushed metal: `KHR_materials_anisotropy`.
typedef struct fw_anisotropy {
    // Off by default.
    bool enabled;
    // From 0, round highlights, to 1.
    float strength;
    // The way that they are drawn out, in radians from the tangent towards the bitangent.
    float rotation;
    // The direction of the grain in red and green, and the strength in blue.
    fw_texture_ref texture;
} fw_anisotropy;

// How a surface looks: by default, opaque, white, half-rough plastic. Factors multiply their textures, as in glTF.
typedef struct fw_material_desc {
    size_t struct_size;
    // Your own WGSL, in place of `shading`. Null is none.
    const fw_custom_shading_desc *custom;
    // What turns the rest into a colour.
    fw_shading shading;
    // What the alpha of the base colour does.
    fw_alpha_mode alpha_mode;
    // For `FW_ALPHA_MODE_MASK`, 0.5 by default.
    float alpha_cutoff;
    // Whether back faces are drawn, and lit as fronts.
    bool double_sided;
    // The surface's colour and opacity.
    fw_color base_color;
    // Colour and opacity.
    fw_texture_ref base_color_texture;
    // From 0, a dielectric, to 1, a metal.
    float metallic;
    // From 0, a mirror, to 1, matt.
    float roughness;
    // Roughness in green and metalness in blue.
    fw_texture_ref metallic_roughness_texture;
    // Normals in tangent space.
    fw_texture_ref normal_texture;
    // Scales the normal texture's slopes.
    float normal_scale;
    // From 0, which ignores the occlusion texture, to 1.
    float occlusion_strength;
    // In red, how much of the environment's light arrives.
    fw_texture_ref occlusion_texture;
    // Light given off, in nits. It can pass 1.
    fw_color emissive;
    // The colour of the light given off.
    fw_texture_ref emissive_texture;
    // Baked light: the nits that a white, matt surface would give off. It replaces the environment's diffuse light.
    fw_texture_ref lightmap;
    // Multiplies the lightmap.
    float lightmap_intensity;
    // The index of refraction: 1.33 for water, and 1.5 for glass.
    float ior;
    // Whether it shows through any fog, as a sky's dome should.
    bool ignores_fog;
    // If it is blended, its instances take their turn as if they were this many metres nearer to the camera.
    float sort_offset;
    // Light that passes through.
    fw_transmission transmission;
    // Stronger, weaker or tinted reflections.
    fw_specular specular;
    // Replaces metalness and roughness.
    fw_specular_glossiness specular_glossiness;
    // A varnish.
    fw_clearcoat clearcoat;
    // The rim of light on cloth.
    fw_sheen sheen;
    // A thin film.
    fw_iridescence iridescence;
    // Drawn-out highlights.
    fw_anisotropy anisotropy;
} fw_material_desc;

// How a surface in a scene looks.
typedef struct fw_material {
    fw_id id;
} fw_material;

// A mesh drawn with a material. Its transform is kept apart, since that changes far more often.
typedef struct fw_instance_desc {
    size_t struct_size;
    // Its shape.
    fw_mesh mesh;
    // Its surface.
    fw_material material;
    // Its layers, one to a bit: a camera sees what shares one with it. 1 by default.
    uint32_t mask;
    // Whether it blocks a light that has shadows, as it does by default.
    bool casts_shadow;
    // It is not drawn from more metres away than this, which is infinite by default. Keep to a few values.
    float draw_distance;
} fw_instance_desc;

// What sets an instance apart from others with its material. It still shares their draws.
typedef struct fw_instance_data {
    // Multiplies the base colour and its alpha.
    fw_color tint;
    // What a custom material reads as `fw_instance_values`.
    float values[4];
} fw_instance_data;

// A light's shadow maps.
typedef struct fw_shadows {
    // Off by default.
    bool enabled;
    // How far from the camera shadows reach, 50 metres by default.
    float distance;
    // How many maps share that distance for a directional light, from 1 to 4.
    uint32_t cascades;
    // The side of each map, in texels.
    uint32_t resolution;
} fw_shadows;

// A source of light: by default a white sun, straight overhead, that makes a white floor look white.
typedef struct fw_light_desc {
    size_t struct_size;
    // How it spreads.
    fw_light_kind kind;
    // Multiplies the intensity.
    fw_color color;
    // Lux for a directional light, and candela for the others.
    float intensity;
    // Where a point or spot light is.
    fw_vec3 position;
    // The way that a directional or spot light's rays travel.
    fw_vec3 direction;
    // The metres at which a point or spot light has faded to nothing. With the default, `FW_UNSET`, it reaches as far
    // as it can be seen, which costs more.
    float range;
    // The radians from its axis at which a spot light starts to fade, 0.4 by default.
    float inner_angle;
    // The radians from its axis at which a spot light ends, up to a right angle. 0.5 by default.
    float outer_angle;
    // Up to four directional lights have them at once.
    fw_shadows shadows;
    // The layers of the cameras that see its light.
    uint32_t mask;
    // The layers of the instances and billboards that it lights.
    uint32_t receivers;
} fw_light_desc;

// A source of light in a scene.
typedef struct fw_light {
    fw_id id;
} fw_light;

// The Earth's air. The first two directional lights show in it as the sun and the moon.
typedef struct fw_atmosphere {
    // How much dust and mist there is: 0 is none, 1 a clear day, and 10 a milky one.
    float haze;
    // The colour of the land under the horizon.
    fw_color ground;
    // The radius of the sun's and the moon's discs, in radians. Zero hides them.
    float disc_radius;
} fw_atmosphere;

// Light that comes from all around. A camera with `FW_BACKGROUND_SKY` also shows it.
typedef struct fw_environment_desc {
    size_t struct_size;
    // The studio by default.
    fw_environment_kind kind;
    // Multiplies its light. Zero turns it off.
    float intensity;
    // Turns a panorama about the vertical axis, in radians.
    float rotation;
    // For that kind.
    fw_atmosphere atmosphere;
    // A panorama as a Radiance `.hdr` file. With neither this nor `texels`, the scene keeps the one that it has.
    fw_file file;
    // A panorama as 3 floats of linear RGB a texel, row by row.
    fw_stream texels;
    // How many `texels` a row has.
    uint32_t width;
    // How many rows of `texels` there are.
    uint32_t height;
} fw_environment_desc;

// Light that bounces between surfaces, and that walls keep out.
typedef struct fw_bounced_light_desc {
    size_t struct_size;
    // The metres between the points at which it is worked out, near a camera. The default suits rooms for people.
    float spacing;
} fw_bounced_light_desc;

// How a camera flattens the world. The aspect ratio is its viewport's.
typedef struct fw_projection {
    // Whether size does not depend on distance. It does by default.
    bool is_orthographic;
    // The vertical field of view in perspective, in radians. 45 degrees by default.
    float fov_y;
    // How many metres an orthographic camera sees from top to bottom, 10 by default.
    float height;
    // The nearest that it sees, 0.1 metres by default.
    float near_plane;
    // The farthest that it sees. It is infinite by default, which for an orthographic camera is a kilometre.
    float far_plane;
} fw_projection;

// Brings a camera's picture towards a middle brightness as game time passes.
typedef struct fw_auto_exposure {
    // Off by default.
    bool enabled;
    // Makes the picture this many stops brighter.
    float compensation;
    // The exposure value at ISO 100 for the darkest scene that it adapts to.
    float min_ev100;
    // The exposure value at ISO 100 for the brightest scene that it adapts to.
    float max_ev100;
    // The seconds in which it goes half the way to a brighter scene. A darker one takes twice as long.
    float half_life;
} fw_auto_exposure;

// A rectangle from its top left corner, with +Y down.
typedef struct fw_rect {
    float x;
    float y;
    float width;
    float height;
} fw_rect;

// A part of a window or a texture. What falls outside that is cut off.
typedef struct fw_viewport {
    // All of it by default.
    fw_rect rect;
    // By default `rect` is in fractions of the size, so that it follows a resize.
    bool is_in_pixels;
} fw_viewport;

// Darkens corners and creases.
typedef struct fw_ambient_occlusion {
    // Off by default.
    bool enabled;
    // How far away a surface can be in the way, 0.5 metres by default.
    float radius;
    // 0 changes nothing, 1 is the default, and 2 is darker than life.
    float strength;
} fw_ambient_occlusion;

// Fades surfaces into one colour, the more the farther they are. Distances are in metres.
typedef struct fw_fog {
    // Off by default.
    bool enabled;
    // White by default. Its alpha is the most that it hides. Under an atmosphere, it multiplies the horizon's colour.
    fw_color color;
    // The distance over which it hides 95% of what is behind it, 100 by default.
    float visibility;
    // The air is clear up to this far from the camera.
    float start;
    // The Y at which `visibility` holds.
    float height;
    // It is half as thick this much higher. It is infinite by default.
    float half_height;
} fw_fog;

// A point of view. The default looks at the origin from a few metres away, and is what a scene with no camera is seen through.
typedef struct fw_camera_desc {
    size_t struct_size;
    // Where it is. It looks along its local -Z, with +Y up.
    fw_mat4 world_from_view;
    // How it flattens the world.
    fw_projection projection;
    // What shows where nothing is drawn.
    fw_background background;
    // A dark slate by default.
    fw_color background_color;
    // Multiplies all light, by 1 at first. For scenes in real-world units, see `fw_exposure_at`.
    float exposure;
    // Finds the exposure from the picture, in place of `exposure`.
    fw_auto_exposure auto_exposure;
    // The part of its window or target that it fills.
    fw_viewport viewport;
    // Cameras with a higher order draw later. Those with a target draw before the rest.
    int32_t order;
    // The layers that it sees, one to a bit. All by default.
    uint32_t mask;
    // A texture with `FW_TEXELS_RENDERED` to draw into. If it is zeroed, the camera draws in its window.
    fw_texture target;
    // The number of the window that it draws in.
    uint32_t window;
    // Unless it is `FW_UNSET`, it draws a stereo pair side by side, with the eyes this many metres apart.
    float eye_separation;
    // Scrolls, zooms and turns the sprites: from their plane to the viewport's pixels.
    fw_affine2 viewport_from_sprites;
    // Takes the HUD's sprites to the viewport's pixels.
    fw_affine2 viewport_from_hud;
    // Above 1, it draws pixel art: each of its pixels is this many of the window's wide and high.
    uint32_t pixel_size;
    // Darkens corners and creases.
    fw_ambient_occlusion ambient_occlusion;
    // Hides what is far away.
    fw_fog fog;
    // Off, no shadow map is drawn for it.
    bool shows_shadows;
    // Off, no point or spot light shines for it.
    bool shows_lamps;
    // Off, no bounced light is worked out for it.
    bool shows_bounced_light;
    // Shows its meshes in false colours.
    fw_debug_view debug_view;
} fw_camera_desc;

// Half a line.
typedef struct fw_ray {
    // Where it starts.
    fw_vec3 origin;
    // Of unit length.
    fw_vec3 direction;
} fw_ray;

// A glTF file, and what its import may reach and spend. The default limits lie well above real assets.
typedef struct fw_model_desc {
    size_t struct_size;
    // A `.gltf` or `.glb` file.
    fw_file file;
    // Where relative URIs start. Null is the file's own folder, or for bytes none.
    const char *folder;
    // More folders that URIs may reach into. The network is never reached.
    const char *const *allowed_folders;
    // How many of those there are.
    size_t allowed_folder_count;
    // The most bytes that are read, plus all that they are decoded into.
    uint64_t max_bytes;
    // The most nodes.
    uint32_t max_nodes;
    // The longest chain of parents and children.
    uint32_t max_depth;
    // The most meshes placed.
    uint32_t max_instances;
    // The longest side of a picture.
    uint32_t max_image_size;
    // Whether a broken part refuses the whole model. By default the part is left out or mended, with a warning.
    bool strict;
} fw_model_desc;

// What a model holds. Its pointers last as long as the model, and a name can be empty.
typedef struct fw_model_info {
    size_t struct_size;
    // The lowest corner of the box around it at rest. Both corners are zero if it shows nothing.
    fw_vec3 bounds_min;
    // The highest corner of that box.
    fw_vec3 bounds_max;
    // Calls take a node by its place here. Parents come before their children.
    const char *const *node_names;
    // How many nodes there are.
    size_t node_count;
    // In the file's order.
    const char *const *animation_names;
    // Each animation's length, in seconds.
    const double *animation_durations;
    // How many animations there are.
    size_t animation_count;
    // The file's sets of materials.
    const char *const *variant_names;
    // How many variants there are.
    size_t variant_count;
    // What the importer left out or mended, one line each.
    const char *const *warnings;
    // How many warnings there are.
    size_t warning_count;
} fw_model_info;

// A glTF file's contents, which belong to no scene. Destroy it with `fw_model_destroy`.
typedef struct fw_model {
    fw_id id;
} fw_model;

// A model's meshes, textures and materials in one scene, which its copies there share.
typedef struct fw_model_assets {
    fw_id id;
} fw_model_assets;

// One copy of a model in a scene, with the animations that it plays.
typedef struct fw_model_instance {
    fw_id id;
} fw_model_instance;

// An animation, and how to play it.
typedef struct fw_playback_desc {
    size_t struct_size;
    // The model that has it, or zeroed for the copy's own. Another model's moves the nodes that have the same names.
    fw_model model;
    // Its name. With null, it is found by `index`.
    const char *name;
    // Its place among the model's animations.
    uint32_t index;
    // By default it replaces the one before.
    fw_mix mix;
    // The seconds in which it fades in when it replaces another. Zero by default.
    double fade;
    // The seconds into it to jump to. With the default, `FW_UNSET`, it starts at its beginning, or goes on if it is playing.
    double time;
    // From 0 to the default, 1, unless it replaces another.
    float weight;
    // Multiplies time, by 1 at first. Zero pauses, and less plays backwards.
    float speed;
    // Whether it starts again at the end, as it does by default.
    bool looping;
    // Confines it to one of the copy's nodes and all below that, such as the upper body. `FW_NO_NODE` by default.
    uint32_t mask_node;
} fw_playback_desc;

// Where a copy is in the animation that it last replaced another with.
typedef struct fw_playback_info {
    size_t struct_size;
    // Seconds into it, or `FW_UNSET` if none plays.
    double time;
    // Whether it does not loop and has reached its end, whose pose it then holds.
    bool is_finished;
    // How far the node of `fw_scene_set_root_node` would have moved in the last `fw_scene_animate`, in the model's
    // space. Move the copy by that, and its feet do not slide.
    fw_vec3 root_motion;
} fw_playback_info;

// A node's place relative to its parent: scale, then rotation, then translation.
typedef struct fw_transform {
    // In metres.
    fw_vec3 translation;
    // About its own origin.
    fw_quat rotation;
    // Along each of its own axes.
    fw_vec3 scale;
} fw_transform;

// Slices, tiles, a clip or a shader that sprites share.
typedef struct fw_sprite_style {
    fw_id id;
} fw_sprite_style;

// A blended rectangle over the 3D scene. Sprites live in a plane of pixels, with the origin at the viewport's top left
// and +Y down, unless the camera says otherwise. The position is kept apart, since that changes far more often.
typedef struct fw_sprite_desc {
    size_t struct_size;
    // What it shows. Zeroed, it is plain white.
    fw_texture texture;
    // Slices, tiles, clips or shades it. Zeroed is none.
    fw_sprite_style style;
    // The part of the texture to show, in texels. With the default width, `FW_UNSET`, it is all of it.
    fw_rect region;
    // Its width and height. With the default width, `FW_UNSET`, it has one unit to a texel.
    fw_vec2 size;
    // Multiplies the texture.
    fw_color tint;
    // The point that sits at its position, from (0, 0) at its top left to (1, 1). Its centre by default.
    fw_vec2 anchor;
    // Clockwise about its anchor, in radians.
    float rotation;
    // Higher layers cover lower ones.
    float layer;
    // Which cameras see it.
    uint32_t mask;
    // How it meets what is under it. By its alpha at first.
    fw_blend blend;
    // Mirrors the picture left to right.
    bool flip_x;
    // Mirrors the picture top to bottom.
    bool flip_y;
    // Whether it is drawn over all other sprites, where it does not scroll and no effect changes its colours.
    bool is_hud;
} fw_sprite_desc;

// What only some sprites need. Any number can share one, and all follow when it is changed. The default changes nothing.
typedef struct fw_sprite_style_desc {
    size_t struct_size;
    // A custom material, whose shader defines `fn shade(sprite: SpritePixel) -> vec4f`. Zeroed is none.
    fw_material material;
    // How many texels at the picture's left, top, right and bottom keep their size, while its middle fills the rest.
    float borders[4];
    // Nothing is drawn outside this rectangle of the sprites' plane, unless its width is `FW_UNSET`.
    fw_rect clip;
    // How large a texel of the borders and the tiles is drawn.
    float texel_size;
    // Whether the middle is repeated, and not stretched.
    bool is_tiled;
} fw_sprite_style_desc;

// A typeface for a scene's labels. It lasts as long as the scene.
typedef struct fw_font {
    fw_id id;
} fw_font;

// What sets a part of a text apart. Whatever is zero is as in the rest.
typedef struct fw_text_span {
    // Its first byte in the string.
    size_t start;
    // One past its last byte.
    size_t end;
    // The font that is tried first, such as a bold one.
    fw_font font;
    // The font's em.
    float size;
    // Whether `color` counts.
    bool has_color;
    // Its colour.
    fw_color color;
} fw_text_span;

// A string, and how it is set. Lengths are in the units of sprites, or in metres in the world.
typedef struct fw_text_desc {
    size_t struct_size;
    // What it says. A line feed starts a paragraph.
    const char *string;
    // The font that is tried first. Zeroed, it is the built-in one.
    fw_font font;
    // The style of its sprites, to clip or shade them. Zeroed is none.
    fw_sprite_style style;
    // The parts that look different. Where they overlap, the later one counts.
    const fw_text_span *spans;
    // How many of those there are.
    size_t span_count;
    // Only this many characters are shown, each where it will be once all are. All by default.
    size_t revealed;
    // The font's em, 16 by default.
    float size;
    // White by default.
    fw_color color;
    // Lines wrap at this width, and are aligned within it. The default, `FW_UNSET`, is that of the longest.
    float width;
    // Which side the lines keep to.
    fw_align align;
    // Multiplies the font's own distance between lines.
    float line_spacing;
    // The point that sits at its position, from the default (0, 0) at its top left to (1, 1).
    fw_vec2 anchor;
    // How many texels an em is kept with, up to 256, or `FW_UNSET`. More keep the corners of giant letters pointed.
    float resolution;
    // Which cameras see it.
    uint32_t mask;
    // The layer of its sprites.
    float layer;
    // Whether its sprites are in the HUD.
    bool is_hud;
    // How wide a band around its letters is, up to a quarter of an em. Zero, the default, is none.
    float outline_width;
    // Black by default.
    fw_color outline_color;
    // How far right and down a copy behind it is. Zero, the default, is none.
    fw_vec2 shadow_offset;
    // Black by default.
    fw_color shadow_color;
} fw_text_desc;

// A text in a scene.
typedef struct fw_label {
    fw_id id;
} fw_label;

// The look that a set of quads which face the camera share.
typedef struct fw_billboards_desc {
    size_t struct_size;
    // What each shows. Zeroed, it is plain white.
    fw_texture texture;
    // How many columns of frames the texture has.
    uint32_t frame_columns;
    // How many rows of frames the texture has.
    uint32_t frame_rows;
    // The point of the world that their positions count from.
    fw_vec3 origin;
    // By their alpha at first. With `FW_BLEND_REPLACE` they are solid where that is a half or more.
    fw_blend blend;
    // Blended ones fade out over this many metres before a solid surface.
    float softness;
    // They take their turn among blended things as if they were this many metres nearer to the camera.
    float sort_offset;
    // Which cameras see them.
    uint32_t mask;
    // Whether they turn only about the world's Y, as a tree should.
    bool is_upright;
    // Whether the light around them multiplies their colour, as for smoke or dust.
    bool is_lit;
} fw_billboards_desc;

// A set's quads, read straight from your own particles. Every stream but the positions may be null.
typedef struct fw_quads_desc {
    size_t struct_size;
    // How many elements each stream has.
    size_t count;
    // 3 floats: the centre.
    fw_stream positions;
    // 1 float, which multiplies `size`.
    fw_stream scales;
    // 2 floats: the width and height, in place of `size`.
    fw_stream sizes;
    // 1 float: clockwise, in radians.
    fw_stream rotations;
    // 1 float: which of the texture's frames it shows, row by row. A fraction fades into the next.
    fw_stream frames;
    // An `fw_color`, in place of `color`.
    fw_stream colors;
    // The width and height of each, a metre by default.
    fw_vec2 size;
    // Multiplies the texture. It is white by default, and can pass 1, for bloom.
    fw_color color;
} fw_quads_desc;

// A set of quads that face the camera, for particles.
typedef struct fw_billboards {
    fw_id id;
} fw_billboards;

// Paints the opaque and masked surfaces in a box. The paint is then lit as the surface is.
typedef struct fw_decal_desc {
    size_t struct_size;
    // What it shows. Zeroed, it is plain white.
    fw_texture texture;
    // Places a cube from -0.5 to 0.5. The picture lies in its XY plane, and shows on surfaces that face its +Z.
    fw_mat4 world_from_decal;
    // The part of the texture that it shows, in texels. With the default width, `FW_UNSET`, it is all of it.
    fw_rect region;
    // Multiplies the texture and its alpha.
    fw_color color;
    // The layers of the instances that it paints. All by default.
    uint32_t receivers;
    // Which cameras see it.
    uint32_t mask;
    // Those with a higher order lie on top.
    int32_t order;
} fw_decal_desc;

// Paint on the surfaces in a box.
typedef struct fw_decal {
    fw_id id;
} fw_decal;

// A band around some instances, as they are posed. It is drawn over the finished picture, in exactly its colour.
typedef struct fw_outline_desc {
    size_t struct_size;
    // What it surrounds, as one shape.
    const fw_instance *instances;
    // How many of those there are.
    size_t instance_count;
    // White by default.
    fw_color color;
    // In pixels, up to 250. 2 by default.
    float width;
    // Which cameras see it.
    uint32_t mask;
    // Whether it also surrounds the parts that other things hide.
    bool shows_through;
} fw_outline_desc;

// A band around some instances.
typedef struct fw_outline {
    fw_id id;
} fw_outline;

// A straight line with round ends.
typedef struct fw_segment {
    // Where it starts.
    fw_vec3 from;
    // Where it ends.
    fw_vec3 to;
    // Its colour.
    fw_color color;
} fw_segment;

// Smooth lines of one width. They are drawn over the finished picture, in exactly their colours.
typedef struct fw_lines_desc {
    size_t struct_size;
    // Later ones lie over earlier ones.
    const fw_segment *segments;
    // How many of those there are.
    size_t segment_count;
    // The bytes from one to the next. Zero is for packed ones.
    size_t segment_stride;
    // Places the segments.
    fw_mat4 world_from_local;
    // In pixels, up to 1,000. 1 by default.
    float width;
    // Which cameras see them.
    uint32_t mask;
    // Whether they show through meshes.
    bool shows_through;
} fw_lines_desc;

// A set of lines that stays in a scene.
typedef struct fw_lines {
    fw_id id;
} fw_lines;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// ---- Versions and errors ----

// The message of the latest call that failed on this thread, or "" if none has. It is never null, and lasts until
// the next call fails on this thread.
const char *fw_last_error(void);

// Whether this library serves a program that was compiled with `version`, which is `FW_VERSION`.
// `fw_renderer_create` checks this too.
fw_status fw_check_version(uint32_t version);

// ---- Handles ----

// Whether two handles name the same object.
bool fw_id_equals(fw_id a, fw_id b);

// Whether a handle is zeroed, which stands for no object.
bool fw_id_is_none(fw_id id);

// ---- Vectors, matrices and colours ----

// An opaque colour from the bytes that a colour picker shows.
fw_color fw_color_srgb(uint8_t r, uint8_t g, uint8_t b);

// Leaves everything where it is.
fw_mat4 fw_mat4_identity(void);

// Only moves.
fw_mat4 fw_mat4_translation(float x, float y, float z);

// Turns about the vertical axis, counter-clockwise seen from above.
fw_mat4 fw_mat4_rotation_y(float radians);

// Scales, then rotates, then translates. With a rotation of zero length, calls refuse the result.
fw_mat4 fw_mat4_trs(fw_vec3 translation, fw_quat rotation, fw_vec3 scale);

// The pose of a camera at `eye` that looks at `target`, with +Y up. It is the inverse of a view matrix.
fw_mat4 fw_mat4_looking_at(fw_vec3 eye, fw_vec3 target);

// Applies `b`, and then `a`.
fw_mat4 fw_mat4_multiply(fw_mat4 a, fw_mat4 b);

// ---- Files, arrays and values ----

// An `f32`.
fw_value fw_value_float(float value);

// A colour as a `vec4f`.
fw_value fw_value_color(fw_color color);

// ---- Windows ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_target_desc_init(fw_target_desc *desc, size_t size);

// The defaults.
static inline fw_target_desc fw_target_desc_default(void) {
    fw_target_desc desc;
    desc.struct_size = sizeof desc;
    fw_target_desc_init(&desc, sizeof desc);
    return desc;
}

// Draws the scene in another window too, through the cameras that name its number. It waits for the frames in flight.
fw_status fw_renderer_open_window(fw_renderer renderer, uint32_t window, const fw_target_desc *target);

// Stops drawing in a window. It waits for the frames in flight, and then the window may be destroyed.
fw_status fw_renderer_close_window(fw_renderer renderer, uint32_t window);

// Tells the renderer a window's new size, in physical pixels. Nothing is drawn while a side is zero.
fw_status fw_renderer_resize(fw_renderer renderer, uint32_t window, uint32_t width, uint32_t height);

// Says whether nobody can see a window. Its cameras then cost nothing.
fw_status fw_renderer_set_hidden(fw_renderer renderer, uint32_t window, bool hidden);

// Makes a window's display the one that frames are paced to, and that reports tell of.
fw_status fw_renderer_set_pacing_window(fw_renderer renderer, uint32_t window);

// ---- The renderer and the loop ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_renderer_desc_init(fw_renderer_desc *desc, size_t size);

// The defaults.
static inline fw_renderer_desc fw_renderer_desc_default(void) {
    fw_renderer_desc desc;
    desc.struct_size = sizeof desc;
    fw_renderer_desc_init(&desc, sizeof desc);
    return desc;
}

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_renderer_info_init(fw_renderer_info *desc, size_t size);

// The defaults.
static inline fw_renderer_info fw_renderer_info_default(void) {
    fw_renderer_info desc;
    desc.struct_size = sizeof desc;
    fw_renderer_info_init(&desc, sizeof desc);
    return desc;
}

// Opens a device that can draw to `target`, and starts the render thread. `version` is `FW_VERSION`.
// `desc` may be null, for the defaults.
fw_status fw_renderer_create(uint32_t version,
                             const fw_target_desc *target,
                             const fw_renderer_desc *desc,
                             fw_renderer *renderer);

// Finishes the frames in flight and any capture, stops the threads, and lets go of the windows. On Unix,
// `exit` does this to any renderer that is left.
fw_status fw_renderer_destroy(fw_renderer renderer);

// Waits until the next frame should begin, and says what time it is in that frame. It returns as late as is safe,
// so read input after it and not before.
fw_status fw_renderer_begin_frame(fw_renderer renderer, fw_tick *tick);

// Hands what has changed in `scene` to the render side. After `fw_renderer_begin_frame` it does not wait, except in
// serial mode, where it draws. Without that call, it begins a frame first.
fw_status fw_renderer_submit(fw_renderer renderer, fw_scene scene);

// Waits until the GPU has finished every frame submitted. Their events have arrived then.
fw_status fw_renderer_flush(fw_renderer renderer);

// Describes the device, and says whether loading is done.
fw_status fw_renderer_get_info(fw_renderer renderer, fw_renderer_info *info);

// Changes the mode. It waits for the frames in flight.
fw_status fw_renderer_set_mode(fw_renderer renderer, fw_mode mode);

// Sets whether frames begin as late as is safe.
fw_status fw_renderer_set_pacing(fw_renderer renderer, bool pacing);

// Turns vsync on or off.
fw_status fw_renderer_set_present_mode(fw_renderer renderer, fw_present_mode present_mode);

// Keeps `fw_renderer_begin_frame` from returning more often than this. Zero lifts the cap.
fw_status fw_renderer_set_frame_rate_cap(fw_renderer renderer, double frames_per_second);

// Tells the pacer the monitor's nominal refresh rate, which helps it settle sooner. Zero is unknown.
fw_status fw_renderer_set_refresh_rate(fw_renderer renderer, double hertz);

// Draws the 3D scene with `percent` of the width and height. With a `frame_time` above zero, in seconds, the scale
// moves between `percent` and 100 to keep the GPU's work within that. Sprites and effects keep all their pixels.
fw_status fw_renderer_set_resolution(fw_renderer renderer, uint32_t percent, double frame_time);

// Sets the time in seconds that automatic exposure goes by, for a game that pauses. `FW_UNSET`, as at first, is each
// tick's `elapsed`.
fw_status fw_renderer_set_game_time(fw_renderer renderer, double seconds);

// ---- Effects ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_effects_desc_init(fw_effects_desc *desc, size_t size);

// The defaults.
static inline fw_effects_desc fw_effects_desc_default(void) {
    fw_effects_desc desc;
    desc.struct_size = sizeof desc;
    fw_effects_desc_init(&desc, sizeof desc);
    return desc;
}

// Replaces the effects. Their attributes go back to their defaults.
fw_status fw_renderer_set_effects(fw_renderer renderer, const fw_effects_desc *desc);

// Replaces the effects with those that suit most 3D games: smooth edges, and highlights that roll off.
// Its only stage is "scene", whose float "shoulder" is the brightness from which they do.
fw_status fw_renderer_set_standard_effects(fw_renderer renderer);

// Tunes a stage that `fw_effects_desc` names. It is cheap enough for every frame.
fw_status fw_renderer_set_attribute(fw_renderer renderer,
                                    const char *stage,
                                    const char *attribute,
                                    fw_value value);

// ---- Events, picks and pictures ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_event_init(fw_event *desc, size_t size);

// The defaults.
static inline fw_event fw_event_default(void) {
    fw_event desc;
    desc.struct_size = sizeof desc;
    fw_event_init(&desc, sizeof desc);
    return desc;
}

// Takes the oldest event, or gives `FW_EVENT_KIND_NONE`. It does not wait. Call it in every frame until that comes.
fw_status fw_renderer_poll_event(fw_renderer renderer, fw_event *event);

// Asks which instance is at a pixel of the next frame submitted, counted from the window's top left. The answer is
// an event with the same `pick`.
fw_status fw_renderer_pick(fw_renderer renderer, uint32_t window, uint32_t x, uint32_t y, uint64_t *pick);

// Asks which sprite is at a pixel of the next frame submitted. The answer is an event with the same `pick`.
fw_status fw_renderer_pick_sprite(fw_renderer renderer, uint32_t window, uint32_t x, uint32_t y, uint64_t *pick);

// Asks for a window's picture in the next frame submitted. It arrives as an event, and stalls nothing.
fw_status fw_renderer_request_image(fw_renderer renderer, uint32_t window);

// Draws a frame of `scene`, and waits for a window's picture. Its pixels last until this is next called on the
// renderer, or that is destroyed.
fw_status fw_renderer_render_image(fw_renderer renderer,
                                   uint32_t window,
                                   fw_scene scene,
                                   fw_image *image);

// Writes a picture as a PNG file. If that fails, a file that was at `path` is as it was.
fw_status fw_image_save_png(const fw_image *image, const char *path);

// ---- Spans and reports ----

// Begins a span of work on this thread, for reports and traces. Spans nest. It never waits for the renderer.
fw_status fw_renderer_begin_span(fw_renderer renderer, const char *name);

// Begins a span in which this thread waits on purpose. It does not count as the game's work, and makes no hitch.
fw_status fw_renderer_begin_idle(fw_renderer renderer, const char *name);

// Ends the span that this thread began last. It goes under the next frame submitted.
fw_status fw_end_span(void);

// Gives a counter of your own its value in this frame. It never waits for the renderer.
fw_status fw_renderer_set_counter(fw_renderer renderer, const char *name, double value);

// Names the frames submitted from now on, such as "menu" or "boss". A report gives each stretch its own verdict.
// Null ends the name.
fw_status fw_renderer_name_stretch(fw_renderer renderer, const char *name);

// Leaves the frames so far out of later reports, as after a loading screen.
fw_status fw_renderer_reset_report(fw_renderer renderer);

// Sums up the frames so far, in a fraction of a millisecond. The report can outlive the renderer.
fw_status fw_report_create(fw_renderer renderer, fw_report *report);

// Frees a report and its texts.
fw_status fw_report_destroy(fw_report report);

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_report_summary_init(fw_report_summary *desc, size_t size);

// The defaults.
static inline fw_report_summary fw_report_summary_default(void) {
    fw_report_summary desc;
    desc.struct_size = sizeof desc;
    fw_report_summary_init(&desc, sizeof desc);
    return desc;
}

// Gives a report's main figures.
fw_status fw_report_get_summary(fw_report report, fw_report_summary *summary);

// Gives a report as text, which lasts as long as the report.
fw_status fw_report_get_text(fw_report report, fw_report_format format, const char **text);

// Writes a report to a file. If that fails, a file that was at `path` is as it was.
fw_status fw_report_save(fw_report report, fw_report_format format, const char *path);

// ---- Captures and the flight recorder ----

// Records every frame submitted from now on to a file, which `framewright replay` and `framewright explain` play
// without the game.
fw_status fw_renderer_start_capture(fw_renderer renderer, const char *path);

// Waits until the frames submitted so far are written, and closes the file. It fails if any could not be written.
fw_status fw_renderer_stop_capture(fw_renderer renderer);

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_flight_desc_init(fw_flight_desc *desc, size_t size);

// The defaults.
static inline fw_flight_desc fw_flight_desc_default(void) {
    fw_flight_desc desc;
    desc.struct_size = sizeof desc;
    fw_flight_desc_init(&desc, sizeof desc);
    return desc;
}

// Keeps the last few seconds in memory, and saves them as a capture on a hitch, on a failure or on request. An event
// tells of each file. The next frame sends the whole scene again, so start it while loading.
fw_status fw_renderer_start_flight_recorder(fw_renderer renderer, const fw_flight_desc *desc);

// Asks the flight recorder for a file that ends with the last frame submitted. It does not wait.
fw_status fw_renderer_save_flight(fw_renderer renderer);

// Stops the flight recorder, if there is one, and waits for the files that it is saving. Their events can be polled then.
fw_status fw_renderer_stop_flight_recorder(fw_renderer renderer);

// ---- The scene ----

// Makes an empty scene. An object stays in it until it is removed, and a frame costs in proportion to what changed.
// It belongs to no renderer, and until it is first submitted it has the limits that every device meets.
fw_status fw_scene_create(fw_scene *scene);

// Makes an empty scene that can use all of a renderer's limits from the start.
fw_status fw_scene_create_for(fw_renderer renderer, fw_scene *scene);

// Frees a scene and all that is in it.
fw_status fw_scene_destroy(fw_scene scene);

// Removes an object of any kind but a font, unless another still uses it: `fw_scene_remove(scene, cube.id)`.
fw_status fw_scene_remove(fw_scene scene, fw_id object);

// Removes all of some objects, or none. They may be of mixed kinds and use each other, but are no labels, fonts or models.
fw_status fw_scene_remove_many(fw_scene scene,
                               size_t count,
                               const fw_id *objects,
                               size_t stride);

// Says whether a handle names an object that is in this scene. It may be zeroed or stale.
fw_status fw_scene_contains(fw_scene scene, fw_id object, bool *contains);

// Names an object that is no label, font or model, for reports, captures and graphics debuggers. "" removes the name.
fw_status fw_scene_set_name(fw_scene scene, fw_id object, const char *name);

// Hides or shows an instance, a model's copy, a light, a sprite, a label, billboards, a decal, an outline or lines.
// While one is hidden its mask is zero, and afterwards it gets back what it had. Replacing its description with one
// that has a mask shows it again, unless it is a label.
fw_status fw_scene_set_visible(fw_scene scene, fw_id object, bool visible);

// Sets the layers of anything that `fw_scene_set_visible` takes. A camera sees what shares a bit with its own mask.
fw_status fw_scene_set_mask(fw_scene scene, fw_id object, uint32_t mask);

// Multiplies the base colour of an instance, or of all of a model's copy. White is no tint.
fw_status fw_scene_set_tint(fw_scene scene, fw_id object, fw_color tint);

// Makes the point `to` the world's origin, so that what is near it keeps all of a float's precision. Nothing moves
// in the picture. Every position in the world now has `to` subtracted from it, and later calls take such positions.
fw_status fw_scene_shift_origin(fw_scene scene, fw_vec3 to);

// ---- Meshes ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_mesh_desc_init(fw_mesh_desc *desc, size_t size);

// The defaults.
static inline fw_mesh_desc fw_mesh_desc_default(void) {
    fw_mesh_desc desc;
    desc.struct_size = sizeof desc;
    fw_mesh_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a mesh for instances to use.
fw_status fw_scene_add_mesh(fw_scene scene, const fw_mesh_desc *desc, fw_mesh *mesh);

// Replaces a mesh. Its instances follow.
fw_status fw_scene_set_mesh(fw_scene scene, fw_mesh mesh, const fw_mesh_desc *desc);

// Overwrites some of a mesh's vertices and indices, at a cost in proportion to `part`. What is null there stays as it
// is. Its indices count from the start of the whole mesh.
fw_status fw_scene_set_mesh_range(fw_scene scene,
                                  fw_mesh mesh,
                                  uint32_t first_vertex,
                                  uint32_t first_index,
                                  const fw_mesh_desc *part);

// Adds the mesh of a cube with edges of `size` metres.
fw_status fw_scene_add_cube(fw_scene scene, float size, fw_mesh *mesh);

// Adds the mesh of a box. Each face shows the whole texture.
fw_status fw_scene_add_cuboid(fw_scene scene, fw_vec3 size, fw_mesh *mesh);

// Adds the mesh of a sphere, wrapped in its texture like a globe.
fw_status fw_scene_add_sphere(fw_scene scene, float radius, fw_mesh *mesh);

// Adds the mesh of a square of ground, facing +Y.
fw_status fw_scene_add_plane(fw_scene scene, float size, fw_mesh *mesh);

// Adds the mesh of an upright rectangle, facing +Z.
fw_status fw_scene_add_quad(fw_scene scene, float width, float height, fw_mesh *mesh);

// ---- Textures ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_texture_desc_init(fw_texture_desc *desc, size_t size);

// The defaults.
static inline fw_texture_desc fw_texture_desc_default(void) {
    fw_texture_desc desc;
    desc.struct_size = sizeof desc;
    fw_texture_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a texture for materials, sprites and cameras to use.
fw_status fw_scene_add_texture(fw_scene scene, const fw_texture_desc *desc, fw_texture *texture);

// Replaces a texture. Whatever uses it follows.
fw_status fw_scene_set_texture(fw_scene scene, fw_texture texture, const fw_texture_desc *desc);

// Overwrites a rectangle of a texture from its top left texel at `x` and `y`, at a cost in proportion to that. Only
// the `width`, `height`, `data`, `data_size`, `row_stride` and `format` of `part` count, and the last must be the
// texture's. A texture that is compressed, or has mipmaps of its own, can only be set as a whole.
fw_status fw_scene_set_texels(fw_scene scene,
                              fw_texture texture,
                              uint32_t x,
                              uint32_t y,
                              const fw_texture_desc *part);

// Gives a texture's size in texels, such as that of one from a file.
fw_status fw_scene_get_texture_size(fw_scene scene, fw_texture texture, fw_vec2 *size);

// ---- Materials ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_material_desc_init(fw_material_desc *desc, size_t size);

// The defaults.
static inline fw_material_desc fw_material_desc_default(void) {
    fw_material_desc desc;
    desc.struct_size = sizeof desc;
    fw_material_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a material for instances to use.
fw_status fw_scene_add_material(fw_scene scene,
                                const fw_material_desc *desc,
                                fw_material *material);

// Adds a material of lit plastic in one colour, which is blended if that is not opaque.
fw_status fw_scene_add_color_material(fw_scene scene, fw_color color, fw_material *material);

// Replaces a material. Its instances follow.
fw_status fw_scene_set_material(fw_scene scene,
                                fw_material material,
                                const fw_material_desc *desc);

// Describes a material, such as one of a model's. It fails for one with custom shading, whose lists are yours to keep.
fw_status fw_scene_get_material(fw_scene scene, fw_material material, fw_material_desc *desc);

// ---- Materials in WGSL ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_custom_shading_desc_init(fw_custom_shading_desc *desc, size_t size);

// The defaults.
static inline fw_custom_shading_desc fw_custom_shading_desc_default(void) {
    fw_custom_shading_desc desc;
    desc.struct_size = sizeof desc;
    fw_custom_shading_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds WGSL that defines `fn shade(surface: Surface) -> vec4f`. The manual's page on custom drawing lists what is in
// scope. It is compiled on the render side, and a mistake comes back as an event that has `name` in it.
fw_status fw_scene_add_shader(fw_scene scene, const char *name, const char *wgsl, fw_shader *shader);

// Replaces a shader. If the new one does not compile, its materials keep the last one that did.
fw_status fw_scene_set_shader(fw_scene scene, fw_shader shader, const char *name, const char *wgsl);

// Adds the shader in a file.
fw_status fw_scene_load_shader(fw_scene scene, const char *path, fw_shader *shader);

// Reads every shader that came from a file again. If one cannot be read, the others are still reloaded.
fw_status fw_scene_reload_shaders(fw_scene scene);

// Changes a parameter of a custom material. Its type stays, so nothing is compiled again.
fw_status fw_scene_set_parameter(fw_scene scene,
                                 fw_material material,
                                 const char *name,
                                 fw_value value);

// ---- Instances ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_instance_desc_init(fw_instance_desc *desc, size_t size);

// The defaults.
static inline fw_instance_desc fw_instance_desc_default(void) {
    fw_instance_desc desc;
    desc.struct_size = sizeof desc;
    fw_instance_desc_init(&desc, sizeof desc);
    return desc;
}

// Places a mesh in the world.
fw_status fw_scene_spawn(fw_scene scene,
                         fw_mesh mesh,
                         fw_material material,
                         fw_mat4 transform,
                         fw_instance *instance);

// Places `count` instances of one description, or none.
fw_status fw_scene_spawn_many(fw_scene scene,
                              const fw_instance_desc *desc,
                              size_t count,
                              const fw_mat4 *transforms,
                              size_t transform_stride,
                              fw_instance *instances,
                              size_t instance_stride);

// Replaces an instance's description. It stays where it is.
fw_status fw_scene_set_instance(fw_scene scene,
                                fw_instance instance,
                                const fw_instance_desc *desc);

// Describes an instance.
fw_status fw_scene_get_instance(fw_scene scene, fw_instance instance, fw_instance_desc *desc);

// Moves an instance.
fw_status fw_scene_set_transform(fw_scene scene, fw_instance instance, fw_mat4 transform);

// Says where an instance is.
fw_status fw_scene_get_transform(fw_scene scene, fw_instance instance, fw_mat4 *transform);

// Moves all of `count` instances, or none.
fw_status fw_scene_set_transforms(fw_scene scene,
                                  size_t count,
                                  const fw_instance *instances,
                                  size_t instance_stride,
                                  const fw_mat4 *transforms,
                                  size_t transform_stride);

// Moves all of `count` instances, or none, for a game that keeps no matrices. `translations` and `scales` have 3
// floats each, and `rotations` an `fw_quat`. A stream that is null leaves that part out of the transform.
fw_status fw_scene_set_transforms_trs(fw_scene scene,
                                      size_t count,
                                      const fw_instance *instances,
                                      size_t instance_stride,
                                      fw_stream translations,
                                      fw_stream rotations,
                                      fw_stream scales);

// Tints an instance, and gives it values for a custom material. A scene's first tint has its materials compiled
// again, so give one while loading.
fw_status fw_scene_set_instance_data(fw_scene scene, fw_instance instance, fw_instance_data data);

// Deforms an instance: first by its mesh's morph targets, then by its joints, each of which goes from the mesh's bind
// pose to the instance's local space. A count of zero leaves that part at rest.
fw_status fw_scene_set_pose(fw_scene scene,
                            fw_instance instance,
                            size_t joint_count,
                            const fw_mat4 *joints,
                            size_t joint_stride,
                            size_t weight_count,
                            const float *weights);

// ---- Lights ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_light_desc_init(fw_light_desc *desc, size_t size);

// The defaults.
static inline fw_light_desc fw_light_desc_default(void) {
    fw_light_desc desc;
    desc.struct_size = sizeof desc;
    fw_light_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a light. While a scene has no light and the default environment, a built-in key light shines on it.
fw_status fw_scene_add_light(fw_scene scene, const fw_light_desc *desc, fw_light *light);

// Replaces a light's description.
fw_status fw_scene_set_light(fw_scene scene, fw_light light, const fw_light_desc *desc);

// Describes a light.
fw_status fw_scene_get_light(fw_scene scene, fw_light light, fw_light_desc *desc);

// Sets how many bytes of GPU memory the shadow maps of point and spot lights share, which is 64 MiB at first.
fw_status fw_scene_set_shadow_budget(fw_scene scene, uint64_t bytes);

// ---- The sky and bounced light ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_environment_desc_init(fw_environment_desc *desc, size_t size);

// The defaults.
static inline fw_environment_desc fw_environment_desc_default(void) {
    fw_environment_desc desc;
    desc.struct_size = sizeof desc;
    fw_environment_desc_init(&desc, sizeof desc);
    return desc;
}

// Replaces the light that comes from all around.
fw_status fw_scene_set_environment(fw_scene scene, const fw_environment_desc *desc);

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_bounced_light_desc_init(fw_bounced_light_desc *desc, size_t size);

// The defaults.
static inline fw_bounced_light_desc fw_bounced_light_desc_default(void) {
    fw_bounced_light_desc desc;
    desc.struct_size = sizeof desc;
    fw_bounced_light_desc_init(&desc, sizeof desc);
    return desc;
}

// Lets light bounce, with no baking. It follows changes about a second behind. Null, as at first, turns it off.
fw_status fw_scene_set_bounced_light(fw_scene scene, const fw_bounced_light_desc *desc);

// ---- Cameras ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_camera_desc_init(fw_camera_desc *desc, size_t size);

// The defaults.
static inline fw_camera_desc fw_camera_desc_default(void) {
    fw_camera_desc desc;
    desc.struct_size = sizeof desc;
    fw_camera_desc_init(&desc, sizeof desc);
    return desc;
}

// A camera's `exposure` for a photographer's exposure value at ISO 100: about 15 in sunlight, and 7 indoors.
float fw_exposure_at(float ev100);

// Adds a camera.
fw_status fw_scene_add_camera(fw_scene scene, const fw_camera_desc *desc, fw_camera *camera);

// Replaces a camera's description.
fw_status fw_scene_set_camera(fw_scene scene, fw_camera camera, const fw_camera_desc *desc);

// Describes a camera.
fw_status fw_scene_get_camera(fw_scene scene, fw_camera camera, fw_camera_desc *desc);

// Moves a camera.
fw_status fw_scene_set_camera_pose(fw_scene scene, fw_camera camera, fw_mat4 world_from_view);

// Overrides a camera's pose at the last moment, for frames that were submitted already, until this is called again.
// Null gives it back the pose that it has in the scene. It never waits for the renderer.
fw_status fw_renderer_set_late_pose(fw_renderer renderer,
                                    fw_camera camera,
                                    const fw_mat4 *world_from_view);

// Gives the ray through a `point` of a window of `window_size` pixels, such as the cursor's, from the near plane on.
fw_status fw_scene_ray_through(fw_scene scene,
                               fw_camera camera,
                               fw_vec2 point,
                               fw_vec2 window_size,
                               fw_ray *ray);

// Gives the pixel at which a `point` of the world appears in a viewport of `viewport_size`, counted from its top left
// as sprites are. Both of its numbers are NaN if the point is nearer or farther than the camera sees.
fw_status fw_scene_project(fw_scene scene,
                           fw_camera camera,
                           fw_vec3 point,
                           fw_vec2 viewport_size,
                           fw_vec2 *pixel);

// ---- glTF models ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_model_desc_init(fw_model_desc *desc, size_t size);

// The defaults.
static inline fw_model_desc fw_model_desc_default(void) {
    fw_model_desc desc;
    desc.struct_size = sizeof desc;
    fw_model_desc_init(&desc, sizeof desc);
    return desc;
}

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_model_info_init(fw_model_info *desc, size_t size);

// The defaults.
static inline fw_model_info fw_model_info_default(void) {
    fw_model_info desc;
    desc.struct_size = sizeof desc;
    fw_model_info_init(&desc, sizeof desc);
    return desc;
}

// Reads a glTF file. It needs no scene, so another thread can do it while frames go on.
fw_status fw_model_load(const fw_model_desc *desc, fw_model *model);

// Frees a model. The scenes that it was added to keep what they need of it.
fw_status fw_model_destroy(fw_model model);

// Lists what a model holds.
fw_status fw_model_get_info(fw_model model, fw_model_info *info);

// Adds a model's meshes, textures and materials. Nothing shows until it is spawned, but the next frame starts
// uploading it and compiling its pipelines.
fw_status fw_scene_add_model(fw_scene scene, fw_model model, fw_model_assets *assets);

// Places a copy of a model in the world, at rest, with its lights.
fw_status fw_scene_spawn_model(fw_scene scene,
                               fw_model_assets assets,
                               fw_mat4 transform,
                               fw_model_instance *copy);

// Moves a model's copy.
fw_status fw_scene_set_model_transform(fw_scene scene, fw_model_instance copy, fw_mat4 transform);

// Gives a copy the materials of the variant that has this name, or with null those that it was spawned with.
fw_status fw_scene_set_model_variant(fw_scene scene, fw_model_instance copy, const char *name);

// Gives the `total` of a copy's instances, and the first `capacity` of them: to outline it, repaint a part, or know
// it in a pick.
fw_status fw_scene_get_model_parts(fw_scene scene,
                                   fw_model_instance copy,
                                   size_t capacity,
                                   fw_instance *instances,
                                   size_t *total);

// Gives the number of a copy's first node that has this name.
fw_status fw_scene_find_node(fw_scene scene, fw_model_instance copy, const char *name, uint32_t *node);

// Says where a copy's node is in the world, such as to shoot from a muzzle.
fw_status fw_scene_get_world_from_node(fw_scene scene,
                                       fw_model_instance copy,
                                       uint32_t node,
                                       fw_mat4 *world_from_node);

// Shows or hides the meshes and lights of a copy's node, and of all below it.
fw_status fw_scene_set_node_visible(fw_scene scene, fw_model_instance copy, uint32_t node, bool visible);

// Has a node of `holder` carry an instance, a light or another copy at an offset, until that is detached or removed.
fw_status fw_scene_attach(fw_scene scene,
                          fw_model_instance holder,
                          uint32_t node,
                          fw_id thing,
                          fw_mat4 node_from_thing);

// Has `holder` let go of a thing, which stays where it is.
fw_status fw_scene_detach(fw_scene scene, fw_model_instance holder, fw_id thing);

// ---- Animation ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_playback_desc_init(fw_playback_desc *desc, size_t size);

// The defaults.
static inline fw_playback_desc fw_playback_desc_default(void) {
    fw_playback_desc desc;
    desc.struct_size = sizeof desc;
    fw_playback_desc_init(&desc, sizeof desc);
    return desc;
}

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_playback_info_init(fw_playback_info *desc, size_t size);

// The defaults.
static inline fw_playback_info fw_playback_info_default(void) {
    fw_playback_info desc;
    desc.struct_size = sizeof desc;
    fw_playback_info_init(&desc, sizeof desc);
    return desc;
}

// Has a copy play an animation. It can be called in every frame: one that is playing goes on, with the new settings.
fw_status fw_scene_play(fw_scene scene, fw_model_instance copy, const fw_playback_desc *desc);

// Stops all of a copy's animations. The next `fw_scene_animate` puts what they moved back at rest.
fw_status fw_scene_stop(fw_scene scene, fw_model_instance copy);

// Lets `delta` seconds pass for the animations of every copy, and poses those. Call it once in each frame. A large
// crowd is shared among threads. It fails while a copy has lost one of its parts to `fw_scene_remove`. Nothing
// moves then, but the time passes.
fw_status fw_scene_animate(fw_scene scene, double delta);

// Says where a copy is in its animation.
fw_status fw_scene_get_playback(fw_scene scene, fw_model_instance copy, fw_playback_info *info);

// Keeps a node, such as the hips, over its place at rest, and gives its travel as `root_motion`. `FW_NO_NODE` ends that.
fw_status fw_scene_set_root_node(fw_scene scene,
                                 fw_model_instance copy,
                                 uint32_t node);

// Says where a copy's node is, relative to its parent.
fw_status fw_scene_get_node_transform(fw_scene scene,
                                      fw_model_instance copy,
                                      uint32_t node,
                                      fw_transform *transform);

// Moves a copy's node by hand, and all below it. To override an animation, call it after `fw_scene_animate`.
fw_status fw_scene_set_node_transform(fw_scene scene,
                                      fw_model_instance copy,
                                      uint32_t node,
                                      fw_transform transform);

// Sets a weight for each morph target of a node's mesh.
fw_status fw_scene_set_node_weights(fw_scene scene,
                                    fw_model_instance copy,
                                    uint32_t node,
                                    size_t count,
                                    const float *weights);

// ---- Sprites ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_sprite_desc_init(fw_sprite_desc *desc, size_t size);

// The defaults.
static inline fw_sprite_desc fw_sprite_desc_default(void) {
    fw_sprite_desc desc;
    desc.struct_size = sizeof desc;
    fw_sprite_desc_init(&desc, sizeof desc);
    return desc;
}

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_sprite_style_desc_init(fw_sprite_style_desc *desc, size_t size);

// The defaults.
static inline fw_sprite_style_desc fw_sprite_style_desc_default(void) {
    fw_sprite_style_desc desc;
    desc.struct_size = sizeof desc;
    fw_sprite_style_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a sprite with its anchor at `position`.
fw_status fw_scene_add_sprite(fw_scene scene,
                              const fw_sprite_desc *desc,
                              fw_vec2 position,
                              fw_sprite *sprite);

// Adds `count` sprites of one description, or none.
fw_status fw_scene_add_sprites(fw_scene scene,
                               const fw_sprite_desc *desc,
                               size_t count,
                               const fw_vec2 *positions,
                               size_t position_stride,
                               fw_sprite *sprites,
                               size_t sprite_stride);

// Replaces a sprite's description.
fw_status fw_scene_set_sprite(fw_scene scene, fw_sprite sprite, const fw_sprite_desc *desc);

// Describes a sprite.
fw_status fw_scene_get_sprite(fw_scene scene, fw_sprite sprite, fw_sprite_desc *desc);

// Moves a sprite's anchor.
fw_status fw_scene_set_sprite_position(fw_scene scene, fw_sprite sprite, fw_vec2 position);

// Moves all of `count` sprites, or none.
fw_status fw_scene_set_sprite_positions(fw_scene scene,
                                        size_t count,
                                        const fw_sprite *sprites,
                                        size_t sprite_stride,
                                        const fw_vec2 *positions,
                                        size_t position_stride);

// Adds a style for sprites to use.
fw_status fw_scene_add_sprite_style(fw_scene scene,
                                    const fw_sprite_style_desc *desc,
                                    fw_sprite_style *sprite_style);

// Replaces a sprite style's description.
fw_status fw_scene_set_sprite_style(fw_scene scene,
                                    fw_sprite_style sprite_style,
                                    const fw_sprite_style_desc *desc);

// Describes a sprite style.
fw_status fw_scene_get_sprite_style(fw_scene scene,
                                    fw_sprite_style sprite_style,
                                    fw_sprite_style_desc *desc);

// ---- Text ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_text_desc_init(fw_text_desc *desc, size_t size);

// The defaults.
static inline fw_text_desc fw_text_desc_default(void) {
    fw_text_desc desc;
    desc.struct_size = sizeof desc;
    fw_text_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a TrueType or OpenType font. A character that a text's font lacks comes from the first font that has it.
// For a font that was designed on a grid, `pixel_grid` is the texels in its em, and gives it hard edges. Otherwise it is zero.
fw_status fw_scene_add_font(fw_scene scene,
                            fw_file file,
                            uint32_t pixel_grid,
                            fw_font *font);

// Adds a text as sprites, with its anchor at `position`. It is sharp at any zoom.
fw_status fw_scene_add_label(fw_scene scene,
                             const fw_text_desc *desc,
                             fw_vec2 position,
                             fw_label *label);

// Places a text in the world, where its sizes are in metres. It lies in its XY plane, faces +Z, and takes no light.
fw_status fw_scene_spawn_label(fw_scene scene,
                               const fw_text_desc *desc,
                               fw_mat4 transform,
                               fw_label *label);

// Replaces a label's text. If that is the same, the scene is left alone.
fw_status fw_scene_set_label(fw_scene scene, fw_label label, const fw_text_desc *desc);

// Replaces what a label says, and drops its spans. It can be called in every frame.
fw_status fw_scene_set_label_string(fw_scene scene, fw_label label, const char *string);

// Moves a label that is made of sprites.
fw_status fw_scene_set_label_position(fw_scene scene, fw_label label, fw_vec2 position);

// Moves a label that is in the world.
fw_status fw_scene_set_label_transform(fw_scene scene, fw_label label, fw_mat4 transform);

// Gives the width of a text's longest line, and the height of all of them.
fw_status fw_scene_measure_text(fw_scene scene, const fw_text_desc *desc, fw_vec2 *size);

// ---- Particles ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_billboards_desc_init(fw_billboards_desc *desc, size_t size);

// The defaults.
static inline fw_billboards_desc fw_billboards_desc_default(void) {
    fw_billboards_desc desc;
    desc.struct_size = sizeof desc;
    fw_billboards_desc_init(&desc, sizeof desc);
    return desc;
}

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_quads_desc_init(fw_quads_desc *desc, size_t size);

// The defaults.
static inline fw_quads_desc fw_quads_desc_default(void) {
    fw_quads_desc desc;
    desc.struct_size = sizeof desc;
    fw_quads_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds a set of billboards, with no quads yet.
fw_status fw_scene_add_billboards(fw_scene scene,
                                  const fw_billboards_desc *desc,
                                  fw_billboards *billboards);

// Replaces a set's look. Its quads stay.
fw_status fw_scene_set_billboards(fw_scene scene,
                                  fw_billboards billboards,
                                  const fw_billboards_desc *desc);

// Replaces all of a set's quads. Called in every frame, it soon allocates nothing.
fw_status fw_scene_set_quads(fw_scene scene, fw_billboards billboards, const fw_quads_desc *quads);

// ---- Decals, outlines and lines ----

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_decal_desc_init(fw_decal_desc *desc, size_t size);

// The defaults.
static inline fw_decal_desc fw_decal_desc_default(void) {
    fw_decal_desc desc;
    desc.struct_size = sizeof desc;
    fw_decal_desc_init(&desc, sizeof desc);
    return desc;
}

// The `world_from_decal` for a square with sides of `metres` at a point of a surface, such as a pick's.
fw_mat4 fw_mat4_on_surface(fw_vec3 position, fw_vec3 normal, float metres);

// Adds a decal.
fw_status fw_scene_add_decal(fw_scene scene, const fw_decal_desc *desc, fw_decal *decal);

// Replaces a decal's description.
fw_status fw_scene_set_decal(fw_scene scene, fw_decal decal, const fw_decal_desc *desc);

// Describes a decal.
fw_status fw_scene_get_decal(fw_scene scene, fw_decal decal, fw_decal_desc *desc);

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_outline_desc_init(fw_outline_desc *desc, size_t size);

// The defaults.
static inline fw_outline_desc fw_outline_desc_default(void) {
    fw_outline_desc desc;
    desc.struct_size = sizeof desc;
    fw_outline_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds an outline.
fw_status fw_scene_add_outline(fw_scene scene, const fw_outline_desc *desc, fw_outline *outline);

// Replaces an outline's description.
fw_status fw_scene_set_outline(fw_scene scene, fw_outline outline, const fw_outline_desc *desc);

// Gives `desc` its defaults. `size` is its `sizeof`.
fw_status fw_lines_desc_init(fw_lines_desc *desc, size_t size);

// The defaults.
static inline fw_lines_desc fw_lines_desc_default(void) {
    fw_lines_desc desc;
    desc.struct_size = sizeof desc;
    fw_lines_desc_init(&desc, sizeof desc);
    return desc;
}

// Adds lines that stay until they are removed, and are only uploaded when they change.
fw_status fw_scene_add_lines(fw_scene scene, const fw_lines_desc *desc, fw_lines *lines);

// Replaces a set of lines.
fw_status fw_scene_set_lines(fw_scene scene, fw_lines lines, const fw_lines_desc *desc);

// Draws lines in the next frame only.
fw_status fw_scene_draw_lines(fw_scene scene, const fw_lines_desc *desc);

// Draws a line a pixel wide in the next frame only. Meshes in front hide it.
fw_status fw_scene_draw_line(fw_scene scene, fw_vec3 from, fw_vec3 to, fw_color color);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* FRAMEWRIGHT_H */
