// Makes the calls that need no picture, and checks what they did. It runs on the device that draws nothing.
#include <pthread.h>
#include <stddef.h>

#include "check.h"

static fw_renderer renderer;
static fw_scene scene;
static fw_mesh cube;
static fw_material paint;

static void draw(int frames) {
    for (fw_tick tick; frames > 0; frames--) {
        OK(fw_renderer_begin_frame(renderer, &tick));
        OK(fw_renderer_submit(renderer, scene));
    }
    OK(fw_renderer_flush(renderer));
}

static bool file_starts_with(const char *path, const char *start) {
    char text[16] = "";
    FILE *file = fopen(path, "rb");
    return file && fread(text, 1, sizeof text - 1, file) > 0 && !fclose(file) && !strncmp(text, start, strlen(start));
}

static fw_mat4 transform_of(fw_instance instance) {
    fw_mat4 transform;
    OK(fw_scene_get_transform(scene, instance, &transform));
    return transform;
}

// Sets one field of an object, and reads it back.
#define KEEPS(kind, handle, field, value) \
    do { \
        fw_##kind##_desc desc = fw_##kind##_desc_default(), again = desc; \
        OK(fw_scene_get_##kind(scene, handle, &desc)); \
        desc.field = value; \
        OK(fw_scene_set_##kind(scene, handle, &desc)); \
        OK(fw_scene_get_##kind(scene, handle, &again)); \
        EXPECT(again.field == value); \
    } while (0)

static void descriptions_come_back_as_they_were_set(void) {
    fw_instance instance;
    fw_light light;
    fw_camera camera;
    fw_sprite sprite;
    fw_sprite_style style;
    fw_decal decal;
    const fw_light_desc lit = fw_light_desc_default();
    const fw_camera_desc view = fw_camera_desc_default();
    const fw_sprite_desc icon = fw_sprite_desc_default();
    const fw_sprite_style_desc slices = fw_sprite_style_desc_default();
    const fw_decal_desc mark = fw_decal_desc_default();
    OK(fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), &instance));
    OK(fw_scene_add_light(scene, &lit, &light));
    OK(fw_scene_add_camera(scene, &view, &camera));
    OK(fw_scene_add_sprite(scene, &icon, (fw_vec2){0, 0}, &sprite));
    OK(fw_scene_add_sprite_style(scene, &slices, &style));
    OK(fw_scene_add_decal(scene, &mark, &decal));
    KEEPS(instance, instance, casts_shadow, false);
    KEEPS(light, light, kind, FW_LIGHT_KIND_SPOT);
    KEEPS(light, light, outer_angle, 1);
    KEEPS(light, light, range, 3);
    KEEPS(light, light, range, FW_UNSET);
    KEEPS(camera, camera, projection.is_orthographic, true);
    KEEPS(camera, camera, projection.far_plane, 50);
    KEEPS(camera, camera, viewport.is_in_pixels, true);
    KEEPS(camera, camera, background, FW_BACKGROUND_KEEP);
    KEEPS(camera, camera, debug_view, FW_DEBUG_VIEW_NORMALS);
    KEEPS(camera, camera, ambient_occlusion.enabled, true);
    KEEPS(camera, camera, auto_exposure.enabled, true);
    KEEPS(material, paint, alpha_mode, FW_ALPHA_MODE_MASK);
    KEEPS(material, paint, alpha_cutoff, 0.25f);
    KEEPS(material, paint, sheen.enabled, true);
    KEEPS(material, paint, sheen.enabled, false);
    KEEPS(sprite, sprite, blend, FW_BLEND_MULTIPLY);
    KEEPS(sprite_style, style, borders[2], 4);
    KEEPS(decal, decal, order, -3);

    OK(fw_scene_set_mask(scene, instance.id, 6));
    OK(fw_scene_set_name(scene, instance.id, "crate"));
    OK(fw_scene_set_sprite_position(scene, sprite, (fw_vec2){5, 5}));
    FAILS(IN_USE, "crate", fw_scene_remove(scene, cube.id));
    fw_instance_desc masked = fw_instance_desc_default();
    OK(fw_scene_get_instance(scene, instance, &masked));
    EXPECT(masked.mask == 6);
    const fw_mat4 pose = fw_mat4_identity();
    OK(fw_renderer_set_late_pose(renderer, camera, &pose));
    OK(fw_renderer_set_late_pose(renderer, camera, NULL));

    const fw_id all[] = {instance.id, light.id, camera.id, sprite.id, style.id, decal.id};
    OK(fw_scene_remove_many(scene, 6, all, 0));
    for (int i = 0; i < 6; i++) EXPECT(!contains(scene, all[i]));
}

static void a_descriptor_of_an_older_header_has_defaults_for_what_it_lacks(void) {
    // On the heap, where reading or writing past it is caught.
    const size_t size = offsetof(fw_light_desc, position) / sizeof(size_t) * sizeof(size_t);
    void *old = malloc(size);
    const float bright = 7;
    fw_light light;
    OK(fw_light_desc_init(old, size));
    memcpy((char *)old + offsetof(fw_light_desc, intensity), &bright, sizeof bright);
    OK(fw_scene_add_light(scene, old, &light));
    OK(fw_scene_get_light(scene, light, old));
    free(old);
    fw_light_desc whole = fw_light_desc_default();
    OK(fw_scene_get_light(scene, light, &whole));
    EXPECT(whole.intensity == 7 && whole.direction.y == -1 && whole.range == FW_UNSET);
    OK(fw_scene_remove(scene, light.id));
}

static void transforms_are_read_from_any_layout(void) {
    struct { fw_quat turn; fw_instance instance; fw_vec3 place, size; } bodies[2] = {
        {{0, 0, 0, 2}, {{{0}}}, {1, 2, 3}, {1, 1, 1}}, {{0, 1, 0, 1}, {{{0}}}, {4, 5, 6}, {2, 2, 2}}};
    for (int i = 0; i < 2; i++) OK(fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), &bodies[i].instance));
    OK(fw_scene_set_transforms_trs(scene, 2, &bodies[0].instance, sizeof bodies[0], STREAM(bodies, place),
                                   STREAM(bodies, turn), STREAM(bodies, size)));
    const fw_mat4 found = transform_of(bodies[1].instance), expected = fw_mat4_trs(bodies[1].place, bodies[1].turn, bodies[1].size);
    for (int i = 0; i < 16; i++) NEAR(found.m[i], expected.m[i]);
    NEAR(found.m[2], -2);
    const fw_mat4 both[] = {fw_mat4_multiply(fw_mat4_translation(1, 0, 0), expected), fw_mat4_translation(9, 0, 0)};
    OK(fw_scene_set_transforms(scene, 2, &bodies[0].instance, sizeof bodies[0], both, 0));
    OK(fw_scene_shift_origin(scene, (fw_vec3){2, 0, 0}));
    NEAR(transform_of(bodies[0].instance).m[12], 3);
    NEAR(transform_of(bodies[1].instance).m[12], 7);
    OK(fw_scene_set_transforms(scene, 0, NULL, 0, NULL, 0));
    OK(fw_scene_remove_many(scene, 2, &bodies[0].instance.id, sizeof bodies[0]));
}

static void a_mesh_of_ones_own_can_be_posed(void) {
    struct { float position[3], weights[4]; uint16_t joints[4]; } vertices[] = {
        {{0, 0, 0}, {1}, {0}}, {{1, 0, 0}, {1}, {1}}, {{0, 1, 0}, {1}, {1}}};
    const fw_morph_target target = {.positions = STREAM(vertices, position)};
    fw_mesh_desc desc = fw_mesh_desc_default();
    desc.vertex_count = 3;
    desc.positions = STREAM(vertices, position);
    desc.joints = STREAM(vertices, joints);
    desc.joint_weights = STREAM(vertices, weights);
    desc.morph_targets = &target;
    desc.morph_target_count = 1;
    desc.makes_levels = true;
    fw_mesh mesh;
    fw_instance instance;
    OK(fw_scene_add_quad(scene, 1, 1, &mesh));
    OK(fw_scene_set_mesh(scene, mesh, &desc));
    OK(fw_scene_spawn(scene, mesh, paint, fw_mat4_identity(), &instance));
    const fw_mat4 joints[] = {fw_mat4_identity(), fw_mat4_rotation_y(1)};
    const float weight = 0.5f;
    OK(fw_scene_set_pose(scene, instance, 2, joints, 0, 1, &weight));
    FAILS(INVALID_ARGUMENT, "joint", fw_scene_set_pose(scene, instance, 1, joints, 0, 1, &weight));
    OK(fw_scene_remove_many(scene, 2, (const fw_id[]){mesh.id, instance.id}, 0));
}

static void files_are_read(const char *font_path) {
    const fw_image image = {2, 1, (const uint8_t[]){1, 2, 3, 4, 5, 6, 7, 8}};
    OK(fw_image_save_png(&image, "é.png"));
    fw_texture_desc desc = fw_texture_desc_default();
    desc.texels = FW_TEXELS_RENDERED;
    desc.width = desc.height = 8;
    fw_texture texture;
    fw_vec2 size;
    OK(fw_scene_add_texture(scene, &desc, &texture));
    desc = fw_texture_desc_default();
    desc.file.path = "é.png";
    OK(fw_scene_set_texture(scene, texture, &desc));
    OK(fw_scene_get_texture_size(scene, texture, &size));
    EXPECT(size.x == 2 && size.y == 1);

    FILE *file = fopen("flat.wgsl", "w");
    EXPECT(file && fputs("fn shade(surface: Surface) -> vec4f { return vec4f(1.0); }", file) >= 0 && !fclose(file));
    fw_shader shader;
    OK(fw_scene_load_shader(scene, "flat.wgsl", &shader));
    OK(fw_scene_reload_shaders(scene));
    EXPECT(!remove("flat.wgsl"));
    FAILS(FILE_ERROR, "flat.wgsl", fw_scene_reload_shaders(scene));

    fw_text_desc text = fw_text_desc_default();
    text.string = "iiii";
    fw_vec2 narrow, wide;
    fw_label label;
    OK(fw_scene_measure_text(scene, &text, &narrow));
    OK(fw_scene_add_font(scene, (fw_file){.path = font_path}, 0, &text.font));
    OK(fw_scene_measure_text(scene, &text, &wide));
    EXPECT(narrow.x > 0 && wide.x > 2 * narrow.x);
    OK(fw_scene_spawn_label(scene, &text, fw_mat4_identity(), &label));
    OK(fw_scene_set_label(scene, label, &text));
    OK(fw_scene_set_label_transform(scene, label, fw_mat4_rotation_y(1)));
    OK(fw_scene_remove(scene, label.id));
    EXPECT(!contains(scene, label.id) && contains(scene, text.font.id));
}

static void the_light_and_the_marks_can_be_changed(void) {
    fw_scene other;
    OK(fw_scene_create(&other));
    fw_environment_desc sky = fw_environment_desc_default();
    sky.kind = FW_ENVIRONMENT_KIND_PANORAMA;
    FAILS(NULL_POINTER, "panorama", fw_scene_set_environment(other, &sky));
    sky.texels.data = (const float[]){1, 1, 1, 2, 2, 2};
    sky.width = 2;
    sky.height = 1;
    OK(fw_scene_set_environment(other, &sky));
    sky.texels.data = NULL;
    OK(fw_scene_set_environment(other, &sky));
    fw_bounced_light_desc bounce = fw_bounced_light_desc_default();
    OK(fw_scene_set_bounced_light(other, &bounce));
    OK(fw_scene_set_bounced_light(other, NULL));
    bounce.spacing = -1;
    FAILS(INVALID_ARGUMENT, "spacing", fw_scene_set_bounced_light(other, &bounce));
    OK(fw_scene_set_shadow_budget(other, 1 << 20));
    fw_lines_desc wire = fw_lines_desc_default();
    fw_lines lines;
    OK(fw_scene_add_lines(other, &wire, &lines));
    wire.width = 1001;
    FAILS(INVALID_ARGUMENT, "width", fw_scene_set_lines(other, lines, &wire));
    OK(fw_scene_destroy(other));
}

static void models_move_and_carry_things(const char *path) {
    const fw_model model = load_model(path);
    fw_model_info info = fw_model_info_default();
    OK(fw_model_get_info(model, &info));
    EXPECT(info.node_count == 5 && info.warning_count == 0 && !strcmp(info.variant_names[0], "red sails"));
    EXPECT(info.animation_count == 1 && !strcmp(info.animation_names[0], "turn") && info.animation_durations[0] == 4);

    fw_model_assets assets;
    fw_model_instance first, mill;
    uint32_t hub, roof;
    OK(fw_scene_add_model(scene, model, &assets));
    OK(fw_scene_spawn_model(scene, assets, fw_mat4_identity(), &first));
    OK(fw_scene_spawn_model(scene, assets, fw_mat4_translation(5, 0, 0), &mill));
    OK(fw_scene_find_node(scene, mill, "hub", &hub));
    OK(fw_scene_find_node(scene, mill, "roof", &roof));
    EXPECT(!strcmp(info.node_names[hub], "hub"));
    FAILS(INVALID_ARGUMENT, "itself", fw_scene_attach(scene, mill, hub, mill.id, fw_mat4_identity()));
    OK(fw_scene_attach(scene, mill, hub, first.id, fw_mat4_identity()));
    OK(fw_scene_remove(scene, first.id));

    fw_instance flag;
    OK(fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), &flag));
    OK(fw_scene_attach(scene, mill, hub, flag.id, fw_mat4_translation(1, 0, 0)));
    fw_playback_desc turn = fw_playback_desc_default();
    turn.model = load_model(path);
    turn.looping = false;
    turn.speed = 2;
    OK(fw_scene_play(scene, mill, &turn));
    OK(fw_scene_set_root_node(scene, mill, FW_NO_NODE));
    OK(fw_scene_animate(scene, 0.5));
    NEAR(transform_of(flag).m[13], 2.7);
    turn.speed = NAN;
    turn.time = 3;
    FAILS(INVALID_ARGUMENT, "speed", fw_scene_play(scene, mill, &turn));
    OK(fw_model_destroy(turn.model));
    fw_playback_info playback = fw_playback_info_default();
    OK(fw_scene_get_playback(scene, mill, &playback));
    EXPECT(playback.time == 1 && !playback.is_finished);
    OK(fw_scene_stop(scene, mill));
    OK(fw_scene_animate(scene, 0));
    NEAR(transform_of(flag).m[12], 6);
    OK(fw_scene_detach(scene, mill, flag.id));

    fw_transform place;
    fw_mat4 world_from_hub;
    OK(fw_scene_get_node_transform(scene, mill, hub, &place));
    place.translation.y = 9;
    OK(fw_scene_set_node_transform(scene, mill, hub, place));
    OK(fw_scene_get_world_from_node(scene, mill, hub, &world_from_hub));
    NEAR(world_from_hub.m[13], 9);
    NEAR(transform_of(flag).m[13], 1.7);
    OK(fw_scene_set_node_weights(scene, mill, roof, 1, (const float[]){1}));
    OK(fw_scene_set_node_visible(scene, mill, hub, false));
    FAILS(INVALID_ARGUMENT, "no node 5", fw_scene_set_node_visible(scene, mill, 5, false));

    fw_instance parts[4];
    size_t total, hidden = 0;
    OK(fw_scene_get_model_parts(scene, mill, 0, NULL, &total));
    EXPECT(total == 4);
    OK(fw_scene_get_model_parts(scene, mill, 4, parts, &total));
    for (size_t i = 0; i < total; i++) {
        fw_instance_desc part = fw_instance_desc_default();
        OK(fw_scene_get_instance(scene, parts[i], &part));
        hidden += part.mask == 0;
    }
    EXPECT(hidden == 2);
    FAILS(IN_USE, "copy", fw_scene_remove(scene, assets.id));
    OK(fw_scene_remove(scene, mill.id));
    OK(fw_scene_remove(scene, assets.id));
    EXPECT(!contains(scene, parts[0].id) && !contains(scene, assets.id));
    OK(fw_model_destroy(model));
}

static void *work_on_another_thread(void *unused) {
    for (int i = 0; i < 50; i++) {
        fw_instance instance;
        OK(fw_renderer_begin_span(renderer, "worker"));
        OK(fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), &instance));
        OK(fw_scene_remove(scene, instance.id));
        OK(fw_end_span());
    }
    EXPECT(!*fw_last_error());
    return unused;
}

static void a_report_has_the_work_of_every_thread(void) {
    OK(fw_renderer_set_mode(renderer, FW_MODE_SERIAL));
    OK(fw_renderer_set_mode(renderer, FW_MODE_PIPELINED));
    OK(fw_renderer_set_pacing(renderer, false));
    OK(fw_renderer_set_present_mode(renderer, FW_PRESENT_MODE_MAILBOX));
    OK(fw_renderer_set_frame_rate_cap(renderer, 0));
    OK(fw_renderer_set_refresh_rate(renderer, 144));
    OK(fw_renderer_set_resolution(renderer, 100, 0));
    OK(fw_renderer_set_game_time(renderer, 1));
    draw(1);
    OK(fw_renderer_reset_report(renderer));
    OK(fw_renderer_name_stretch(renderer, "boss"));
    pthread_t workers[2];
    for (int i = 0; i < 2; i++) EXPECT(!pthread_create(&workers[i], NULL, work_on_another_thread, NULL));
    draw(3);
    for (int i = 0; i < 2; i++) EXPECT(!pthread_join(workers[i], NULL));
    OK(fw_renderer_begin_idle(renderer, "limiter"));
    OK(fw_end_span());
    OK(fw_renderer_set_counter(renderer, "enemies", 12));
    draw(2);

    fw_report report;
    fw_report_summary summary = fw_report_summary_default();
    const char *json, *page;
    OK(fw_report_create(renderer, &report));
    OK(fw_report_get_summary(report, &summary));
    EXPECT(summary.frames == 5 && summary.verdict != FW_VERDICT_UNKNOWN && summary.fps > 0 && summary.render.max > 0);
    OK(fw_report_get_text(report, FW_REPORT_FORMAT_JSON, &json));
    OK(fw_report_get_text(report, FW_REPORT_FORMAT_HTML, &page));
    EXPECT(strstr(json, "worker") && strstr(json, "enemies") && strstr(json, "boss") && strstr(page, "<html"));
    OK(fw_report_save(report, FW_REPORT_FORMAT_TRACE, "trace.json"));
    EXPECT(file_starts_with("trace.json", "{"));
    FAILS(FILE_ERROR, "nowhere/a.csv", fw_report_save(report, FW_REPORT_FORMAT_CSV, "nowhere/a.csv"));
    OK(fw_report_destroy(report));

    fw_renderer_info info = fw_renderer_info_default();
    OK(fw_renderer_get_info(renderer, &info));
    EXPECT(info.backend == FW_BACKEND_NOOP && *info.device_name && info.is_ready && info.max_instances > 0);
}

static void frames_are_recorded(void) {
    fw_flight_desc flight = fw_flight_desc_default();
    flight.folder = "flights";
    flight.max_hitches = 0;
    OK(fw_renderer_start_flight_recorder(renderer, &flight));
    OK(fw_renderer_start_capture(renderer, "run.fwcap"));
    draw(3);
    OK(fw_renderer_stop_capture(renderer));
    OK(fw_renderer_save_flight(renderer));
    OK(fw_renderer_stop_flight_recorder(renderer));
    EXPECT(!rename(next_event(renderer, FW_EVENT_KIND_FLIGHT_SAVED).message, "flight.fwcap"));
    next_event(renderer, FW_EVENT_KIND_NONE);
}

int main(int argc, char **argv) {
    EXPECT(argc == 3);
    OK(fw_check_version(FW_VERSION));
    renderer = open_renderer(FW_BACKEND_NOOP, 32, 32);
    OK(fw_scene_create(&scene));
    OK(fw_scene_add_cube(scene, 1, &cube));
    OK(fw_scene_add_color_material(scene, red, &paint));

    descriptions_come_back_as_they_were_set();
    a_descriptor_of_an_older_header_has_defaults_for_what_it_lacks();
    transforms_are_read_from_any_layout();
    a_mesh_of_ones_own_can_be_posed();
    files_are_read(argv[2]);
    the_light_and_the_marks_can_be_changed();
    models_move_and_carry_things(argv[1]);
    a_report_has_the_work_of_every_thread();
    frames_are_recorded();

    OK(fw_scene_destroy(scene));
    OK(fw_renderer_destroy(renderer));
    return 0;
}
