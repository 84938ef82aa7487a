// Assertions for the tests in C.
#include <framewright.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static inline void expect(bool holds, const char *what, const char *file, int line) {
    if (holds) return;
    fprintf(stderr, "%s:%d: %s\nThe last error was: %s\n", file, line, what, fw_last_error());
    exit(1);
}

#define EXPECT(holds) expect(holds, #holds, __FILE__, __LINE__)
#define OK(call) expect((call) == FW_STATUS_OK, #call, __FILE__, __LINE__)
// The call must give `status`, and a message that has `words` in it.
#define FAILS(status, words, call) \
    expect((call) == FW_STATUS_##status && strstr(fw_last_error(), words), #call, __FILE__, __LINE__)
#define NEAR(a, b) EXPECT(fabs((double)(a) - (double)(b)) < 1e-3)
#define STREAM(array, member) ((fw_stream){&(array)[0].member, sizeof(array)[0]})

static const fw_color red = {1, 0, 0, 1}, green = {0, 1, 0, 1}, blue = {0, 0, 1, 1};

static inline fw_renderer open_renderer(fw_backend backend, uint32_t width, uint32_t height) {
    fw_target_desc target = fw_target_desc_default();
    target.width = width;
    target.height = height;
    fw_renderer_desc desc = fw_renderer_desc_default();
    desc.backend = backend;
    fw_renderer renderer;
    OK(fw_renderer_create(FW_VERSION, &target, &desc, &renderer));
    return renderer;
}

static inline fw_model load_model(const char *path) {
    fw_model_desc desc = fw_model_desc_default();
    desc.file.path = path;
    fw_model model;
    OK(fw_model_load(&desc, &model));
    return model;
}

// The next event, which must be of this kind.
static inline fw_event next_event(fw_renderer renderer, fw_event_kind kind) {
    fw_event event = fw_event_default();
    OK(fw_renderer_poll_event(renderer, &event));
    expect(event.kind == kind, event.message, __FILE__, (int)event.kind);
    return event;
}

static inline bool contains(fw_scene scene, fw_id object) {
    bool found;
    OK(fw_scene_contains(scene, object, &found));
    return found;
}
