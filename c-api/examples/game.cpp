// A game loop on SDL 2, with an animated model, a HUD and a report.
//
//   game [MODEL.gltf]
//
// The arrow keys walk round the model, a click outlines a part of it, and Escape ends the game.
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <string>

#include "sdl_target.h"

namespace {

void check(fw_status status) {
    if (status == FW_STATUS_OK) return;
    std::fprintf(stderr, "%s\n", fw_last_error());
    std::exit(1);
}

struct World {
    fw_scene scene;
    fw_camera camera;
    fw_label status;
    fw_outline selection;
    fw_vec3 centre;
    float size;
};

fw_outline_desc outline_of(const fw_instance *instances, size_t count) {
    fw_outline_desc outline = fw_outline_desc_default();
    outline.instances = instances;
    outline.instance_count = count;
    outline.color = fw_color_srgb(255, 220, 0);
    outline.width = 3;
    return outline;
}

// Adds the model and plays its first animation. Returns its lowest Y.
float add_model(World &world, const char *path) {
    fw_model_desc file = fw_model_desc_default();
    file.file.path = path;
    fw_model model;
    fw_model_info info = fw_model_info_default();
    check(fw_model_load(&file, &model));
    check(fw_model_get_info(model, &info));
    for (size_t i = 0; i < info.warning_count; i++) std::fprintf(stderr, "%s\n", info.warnings[i]);

    fw_model_assets assets;
    fw_model_instance copy;
    check(fw_scene_add_model(world.scene, model, &assets));
    check(fw_scene_spawn_model(world.scene, assets, fw_mat4_identity(), &copy));
    const fw_playback_desc first = fw_playback_desc_default();
    if (info.animation_count > 0) check(fw_scene_play(world.scene, copy, &first));
    check(fw_model_destroy(model));

    const fw_vec3 low = info.bounds_min, high = info.bounds_max;
    world.centre = {(low.x + high.x) / 2, (low.y + high.y) / 2, (low.z + high.z) / 2};
    world.size = std::max({high.x - low.x, high.y - low.y, high.z - low.z, 0.01f});
    return low.y;
}

World build(const char *model_path) {
    World world{};
    check(fw_scene_create(&world.scene));
    const fw_scene scene = world.scene;
    const float floor = add_model(world, model_path);

    fw_mesh plane;
    fw_material grass;
    fw_instance ground;
    check(fw_scene_add_plane(scene, 100 * world.size, &plane));
    check(fw_scene_add_color_material(scene, fw_color_srgb(90, 140, 60), &grass));
    check(fw_scene_spawn(scene, plane, grass, fw_mat4_translation(0, floor, 0), &ground));

    fw_light_desc sun = fw_light_desc_default();
    sun.direction = {-1, -1.5f, -1};
    sun.intensity = 4;
    sun.shadows.enabled = true;
    sun.shadows.distance = 6 * world.size;
    fw_light light;
    check(fw_scene_add_light(scene, &sun, &light));
    fw_environment_desc sky = fw_environment_desc_default();
    sky.kind = FW_ENVIRONMENT_KIND_ATMOSPHERE;
    check(fw_scene_set_environment(scene, &sky));

    fw_camera_desc camera = fw_camera_desc_default();
    camera.background = FW_BACKGROUND_SKY;
    camera.projection.near_plane = world.size / 50;
    check(fw_scene_add_camera(scene, &camera, &world.camera));

    fw_sprite_desc bar = fw_sprite_desc_default();
    bar.size = {330, 32};
    bar.anchor = {0, 0};
    bar.tint = {0, 0, 0, 1};
    bar.is_hud = true;
    fw_sprite sprite;
    check(fw_scene_add_sprite(scene, &bar, {8, 8}, &sprite));
    fw_text_desc text = fw_text_desc_default();
    text.string = "Loading";
    text.size = 20;
    text.layer = 1;
    text.is_hud = true;
    check(fw_scene_add_label(scene, &text, {16, 12}, &world.status));

    const fw_outline_desc nothing = outline_of(nullptr, 0);
    check(fw_scene_add_outline(scene, &nothing, &world.selection));
    return world;
}

// Returns false once the player has had enough.
bool read_input(SDL_Window *window, fw_renderer renderer) {
    int width, height, points;
    SDL_GetWindowSize(window, &points, nullptr);
    SDL_GetWindowSizeInPixels(window, &width, &height);
    for (SDL_Event event; SDL_PollEvent(&event);) {
        if (event.type == SDL_QUIT || (event.type == SDL_KEYDOWN && event.key.keysym.sym == SDLK_ESCAPE)) return false;
        if (event.type == SDL_MOUSEBUTTONDOWN) {
            uint64_t pick;
            check(fw_renderer_pick(renderer, FW_MAIN_WINDOW, event.button.x * width / points,
                                   event.button.y * width / points, &pick));
        }
    }
    SDL_GetWindowSizeInPixels(window, &width, &height);
    check(fw_renderer_resize(renderer, FW_MAIN_WINDOW, width, height));
    check(fw_renderer_set_hidden(renderer, FW_MAIN_WINDOW, SDL_GetWindowFlags(window) & SDL_WINDOW_MINIMIZED));
    return true;
}

void read_events(fw_renderer renderer, const World &world) {
    fw_event event = fw_event_default();
    while (check(fw_renderer_poll_event(renderer, &event)), event.kind != FW_EVENT_KIND_NONE) {
        if (event.kind == FW_EVENT_KIND_PICKED) {
            const fw_outline_desc outline = outline_of(&event.instance, fw_id_is_none(event.instance.id) ? 0 : 1);
            check(fw_scene_set_outline(world.scene, world.selection, &outline));
        } else if (*event.message) {
            std::fprintf(stderr, "%s\n", event.message);
        }
    }
}

void show_verdict(fw_renderer renderer, const World &world) {
    fw_report report;
    fw_report_summary summary = fw_report_summary_default();
    check(fw_report_create(renderer, &report));
    check(fw_report_get_summary(report, &summary));
    check(fw_report_destroy(report));
    if (summary.verdict == FW_VERDICT_UNKNOWN) return;
    const char *limits[] = {"", "app-bound", "render-bound", "GPU-bound", "display-bound", "balanced"};
    const std::string line = std::to_string(std::lround(summary.fps)) + " frames a second, " + limits[summary.verdict];
    check(fw_scene_set_label_string(world.scene, world.status, line.c_str()));
}

} // namespace

int main(int argc, char **argv) {
    const World world = build(argc > 1 ? argv[1] : "windmill.gltf");

    SDL_Window *window = SDL_Init(SDL_INIT_VIDEO) != 0 ? nullptr
        : SDL_CreateWindow("Framewright", SDL_WINDOWPOS_UNDEFINED, SDL_WINDOWPOS_UNDEFINED, 640, 360,
                           SDL_WINDOW_RESIZABLE | SDL_WINDOW_ALLOW_HIGHDPI);
    fw_target_desc target;
    if (!window || !sdl_target(window, &target)) return std::fprintf(stderr, "%s\n", SDL_GetError()), 1;
    fw_renderer renderer;
    check(fw_renderer_create(FW_VERSION, &target, nullptr, &renderer));
    check(fw_renderer_set_standard_effects(renderer));

    float angle = 0.5f;
    for (fw_tick tick; check(fw_renderer_begin_frame(renderer, &tick)), read_input(window, renderer);) {
        read_events(renderer, world);

        check(fw_renderer_begin_span(renderer, "update"));
        const Uint8 *keys = SDL_GetKeyboardState(nullptr);
        angle += float(keys[SDL_SCANCODE_RIGHT] - keys[SDL_SCANCODE_LEFT]) * 2 * float(tick.delta);
        const fw_vec3 centre = world.centre;
        const float away = 1.8f * world.size;
        const fw_vec3 eye = {centre.x + away * std::sin(angle), centre.y, centre.z + away * std::cos(angle)};
        check(fw_scene_set_camera_pose(world.scene, world.camera, fw_mat4_looking_at(eye, centre)));
        check(fw_scene_animate(world.scene, tick.delta));
        check(fw_end_span());

        if (tick.frame % 15 == 0) show_verdict(renderer, world);
        check(fw_renderer_submit(renderer, world.scene));
    }

    fw_report report;
    const char *text;
    check(fw_report_create(renderer, &report));
    check(fw_report_get_text(report, FW_REPORT_FORMAT_TEXT, &text));
    std::puts(text);
    check(fw_report_save(report, FW_REPORT_FORMAT_HTML, "report.html"));
    check(fw_report_destroy(report));
    check(fw_scene_destroy(world.scene));
    check(fw_renderer_destroy(renderer)); // Before its window.
    SDL_DestroyWindow(window);
    SDL_Quit();
    return 0;
}
