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
