// Builds the scene of pictures.rs, edits it, and saves a picture after each step.
#include "check.h"

#define TINTED "fn shade(surface: Surface) -> vec4f { return params.tint * textureSample(tiles, tiles_sampler, surface.uv); }"

int main(int argc, char **argv) {
    EXPECT(argc == 2);
    fw_renderer renderer = open_renderer(FW_BACKEND_AUTO, 320, 180);
    fw_scene scene;
    OK(fw_scene_create_for(renderer, &scene));

    fw_camera_desc view = fw_camera_desc_default();
    view.world_from_view = fw_mat4_looking_at((fw_vec3){0, 3, 7}, (fw_vec3){0, 1, 0});
    view.background = FW_BACKGROUND_SKY;
    view.exposure = fw_exposure_at(0);
    view.fog.enabled = true;
    view.fog.visibility = 60;
    fw_camera camera;
    OK(fw_scene_add_camera(scene, &view, &camera));

    fw_light_desc lit = fw_light_desc_default();
    lit.direction = (fw_vec3){-1, -2, -1};
    lit.shadows.enabled = true;
    lit.shadows.resolution = 256;
    fw_light sun, spot;
    OK(fw_scene_add_light(scene, &lit, &sun));
    lit = fw_light_desc_default();
    lit.kind = FW_LIGHT_KIND_SPOT;
    lit.position = (fw_vec3){2, 2, 2};
    lit.color = blue;
    lit.intensity = 30;
    lit.range = 5;
    OK(fw_scene_add_light(scene, &lit, &spot));
    fw_environment_desc sky = fw_environment_desc_default();
    sky.kind = FW_ENVIRONMENT_KIND_ATMOSPHERE;
    sky.atmosphere.haze = 3;
    OK(fw_scene_set_environment(scene, &sky));

    // Two rows of two texels, with a gap after each.
    const uint8_t rows[] = {255, 255, 255, 255, 200, 40, 40, 255, 9, 9, 40, 40, 200, 255, 255, 255, 255, 255};
    fw_texture_desc texels = fw_texture_desc_default();
    texels.width = texels.height = 2;
    texels.data = rows;
    texels.data_size = sizeof rows;
    texels.row_stride = 10;
    texels.sampler.magnify = FW_FILTER_NEAREST;
    fw_texture tiles;
    OK(fw_scene_add_texture(scene, &texels, &tiles));

    struct { float uv[2]; char unused; fw_vec3 position; } corners[] = {
        {{0, 0}, 0, {-6, 0, -6}}, {{0, 4}, 0, {-6, 0, 6}}, {{4, 4}, 0, {6, 0, 6}}, {{4, 0}, 0, {6, 0, -6}}};
    const uint16_t indices[] = {0, 1, 2, 0, 2, 3};
    fw_mesh_desc shape = fw_mesh_desc_default();
    shape.vertex_count = 4;
    shape.positions = STREAM(corners, position);
    shape.uvs = STREAM(corners, uv);
    shape.indices = indices;
    shape.index_size = 2;
    shape.index_count = 6;
    fw_mesh floor, ball, box;
    OK(fw_scene_add_mesh(scene, &shape, &floor));
    OK(fw_scene_add_sphere(scene, 0.5f, &ball));
    OK(fw_scene_add_cuboid(scene, (fw_vec3){0.5f, 1, 0.5f}, &box));

    fw_material_desc look = fw_material_desc_default();
    look.base_color_texture.texture = tiles;
    look.roughness = 0.9f;
    fw_material tiled, varnished, custom;
    OK(fw_scene_add_material(scene, &look, &tiled));
    look = fw_material_desc_default();
    look.base_color = red;
    look.clearcoat.enabled = true;
    OK(fw_scene_add_material(scene, &look, &varnished));
    const fw_parameter tint = {"tint", fw_value_color(green)};
    const fw_named_texture named = {"tiles", tiles};
    fw_custom_shading_desc shading = fw_custom_shading_desc_default();
    OK(fw_scene_add_shader(scene, "tinted", TINTED, &shading.shader));
    shading.parameters = &tint;
    shading.textures = &named;
    shading.parameter_count = shading.texture_count = 1;
    look = fw_material_desc_default();
    look.custom = &shading;
    OK(fw_scene_add_material(scene, &look, &custom));

    fw_instance ground, pillar;
    OK(fw_scene_spawn(scene, floor, tiled, fw_mat4_identity(), &ground));
    OK(fw_scene_spawn(scene, box, custom, fw_mat4_translation(3, 0.5f, 0), &pillar));
    struct { fw_instance instance; fw_vec3 place; fw_mat4 transform; } balls[3];
    for (int i = 0; i < 3; i++) {
        balls[i].place = (fw_vec3){(float)i - 4, 1.5f, 0};
        balls[i].transform = fw_mat4_translation((float)i - 4, 0.5f, 1);
    }
    fw_instance_desc each = fw_instance_desc_default();
    each.mesh = ball;
    each.material = varnished;
    OK(fw_scene_spawn_many(scene, &each, 3, &balls[0].transform, sizeof balls[0], &balls[0].instance, sizeof balls[0]));

    fw_model model = load_model(argv[1]);
    fw_model_assets assets;
    fw_model_instance mill;
    OK(fw_scene_add_model(scene, model, &assets));
    OK(fw_model_destroy(model));
    OK(fw_scene_spawn_model(scene, assets, fw_mat4_identity(), &mill));
    fw_playback_desc turn = fw_playback_desc_default();
    turn.name = "turn";
    OK(fw_scene_play(scene, mill, &turn));
    OK(fw_scene_animate(scene, 0.25));

    struct { float life; fw_vec3 position; fw_color color; } sparks[] = {{1, {2, 2, 0}, {4, 2, 0, 1}}, {2, {3, 2.5f, 0}, {0, 2, 4, 1}}};
    fw_billboards_desc glow = fw_billboards_desc_default();
    glow.blend = FW_BLEND_ADD;
    fw_billboards set;
    OK(fw_scene_add_billboards(scene, &glow, &set));
    fw_quads_desc quads = fw_quads_desc_default();
    quads.count = 2;
    quads.size = (fw_vec2){0.25f, 0.25f};
    quads.positions = STREAM(sparks, position);
    quads.scales = STREAM(sparks, life);
    quads.colors = STREAM(sparks, color);
    OK(fw_scene_set_quads(scene, set, &quads));

    fw_decal_desc paint = fw_decal_desc_default();
    paint.world_from_decal = fw_mat4_on_surface((fw_vec3){0, 0, 2}, (fw_vec3){0, 1, 0}, 1);
    paint.color = green;
    fw_decal decal;
    OK(fw_scene_add_decal(scene, &paint, &decal));
    fw_outline_desc band = fw_outline_desc_default();
    band.instances = &pillar;
    band.instance_count = 1;
    fw_outline outline;
    OK(fw_scene_add_outline(scene, &band, &outline));
    const fw_segment segment = {{-4, 3, 0}, {4, 3, 0}, {1, 0, 0, 1}};
    fw_lines_desc wire = fw_lines_desc_default();
    wire.segments = &segment;
    wire.segment_count = 1;
    wire.width = 3;
    fw_lines lines;
    OK(fw_scene_add_lines(scene, &wire, &lines));

    fw_sprite_desc icon = fw_sprite_desc_default();
    icon.texture = tiles;
    icon.size = (fw_vec2){20, 20};
    fw_sprite sprites[2];
    fw_vec2 places[] = {{20, 160}, {50, 160}};
    OK(fw_scene_add_sprites(scene, &icon, 2, places, 0, sprites, 0));
    const fw_text_span span = {.start = 7, .end = 9, .has_color = true, .color = red};
    fw_text_desc words = fw_text_desc_default();
    words.string = "Größe 12";
    words.spans = &span;
    words.span_count = 1;
    words.outline_width = 1;
    fw_label label;
    OK(fw_scene_add_label(scene, &words, (fw_vec2){8, 8}, &label));

    fw_image image;
    OK(fw_renderer_render_image(renderer, FW_MAIN_WINDOW, scene, &image));
    OK(fw_image_save_png(&image, "0.png"));

    // Answers to picks, a picture and a broken shader all come as events.
    fw_vec2 pixel;
    fw_ray ray;
    uint64_t pick;
    OK(fw_scene_project(scene, camera, (fw_vec3){3, 0.5f, 0.25f}, (fw_vec2){320, 180}, &pixel));
    OK(fw_scene_ray_through(scene, camera, pixel, (fw_vec2){320, 180}, &ray));
    NEAR(ray.origin.x + ray.direction.x * (0.25f - ray.origin.z) / ray.direction.z, 3);
    OK(fw_renderer_pick(renderer, FW_MAIN_WINDOW, (uint32_t)pixel.x, (uint32_t)pixel.y, &pick));
    OK(fw_renderer_submit(renderer, scene));
    OK(fw_renderer_flush(renderer));
    fw_event event = next_event(renderer, FW_EVENT_KIND_PICKED);
    EXPECT(event.pick == pick && fw_id_equals(event.instance.id, pillar.id) && fw_id_equals(event.camera.id, camera.id));
    EXPECT(fabs(event.position.z - 0.25) < 0.01 && event.normal.z > 0.99);
    OK(fw_renderer_pick_sprite(renderer, FW_MAIN_WINDOW, 50, 160, &pick));
    OK(fw_renderer_submit(renderer, scene));
    OK(fw_renderer_flush(renderer));
    event = next_event(renderer, FW_EVENT_KIND_SPRITE_PICKED);
    EXPECT(event.pick == pick && fw_id_equals(event.sprite.id, sprites[1].id));
    OK(fw_renderer_request_image(renderer, FW_MAIN_WINDOW));
    OK(fw_renderer_submit(renderer, scene));
    OK(fw_renderer_flush(renderer));
    event = next_event(renderer, FW_EVENT_KIND_IMAGE);
    EXPECT(event.image.width == 320 && memcmp(event.image.pixels, image.pixels, 320 * 180 * 4) == 0);
    OK(fw_scene_set_shader(scene, shading.shader, "broken.wgsl", "fn shade("));
    OK(fw_renderer_submit(renderer, scene));
    OK(fw_renderer_flush(renderer));
    EXPECT(strstr(next_event(renderer, FW_EVENT_KIND_SHADER_ERROR).message, "broken.wgsl"));
    OK(fw_scene_set_shader(scene, shading.shader, "tinted", TINTED));

    const fw_stream none = {0};
    OK(fw_scene_set_transforms_trs(scene, 3, &balls[0].instance, sizeof balls[0], STREAM(balls, place), none, none));
    OK(fw_scene_set_instance_data(scene, ground, (fw_instance_data){{1, 1, 0.5f, 1}, {0}}));
    OK(fw_scene_set_tint(scene, balls[0].instance.id, (fw_color){0.2f, 1, 1, 1}));
    OK(fw_scene_set_visible(scene, balls[1].instance.id, false));
    OK(fw_scene_set_parameter(scene, custom, "tint", fw_value_color(blue)));
    OK(fw_scene_set_model_variant(scene, mill, "red sails"));
    OK(fw_scene_set_model_transform(scene, mill, fw_mat4_rotation_y(0.5f)));
    OK(fw_scene_set_camera_pose(scene, camera, fw_mat4_looking_at((fw_vec3){1, 3, 7}, (fw_vec3){0, 1, 0})));
    fw_label unseen;
    OK(fw_scene_add_label(scene, &words, (fw_vec2){100, 100}, &unseen));
    OK(fw_scene_set_visible(scene, unseen.id, false));
    OK(fw_scene_set_label(scene, unseen, &words));
    OK(fw_scene_set_visible(scene, label.id, false));
    OK(fw_scene_set_label_string(scene, label, "Edited"));
    OK(fw_scene_set_visible(scene, label.id, true));
    OK(fw_scene_set_label_position(scene, label, (fw_vec2){200, 8}));
    texels.width = texels.height = 1;
    texels.data = (const uint8_t[]){0, 200, 0, 255};
    texels.data_size = 4;
    OK(fw_scene_set_texels(scene, tiles, 1, 0, &texels));
    corners[0].position.y = 2;
    shape.vertex_count = 1;
    shape.index_count = 0;
    OK(fw_scene_set_mesh_range(scene, floor, 0, 0, &shape));
    places[0].y = places[1].y = 140;
    OK(fw_scene_set_sprite_positions(scene, 2, sprites, 0, places, 0));
    glow.blend = FW_BLEND_ALPHA;
    OK(fw_scene_set_billboards(scene, set, &glow));
    OK(fw_scene_remove(scene, lines.id));
    wire.world_from_local = fw_mat4_translation(0, -0.5f, 0);
    OK(fw_scene_draw_lines(scene, &wire));
    OK(fw_scene_draw_line(scene, (fw_vec3){0, 0, 3}, (fw_vec3){3, 1, 3}, blue));
    fw_effects_desc effects = fw_effects_desc_default();
    effects.bloom = true;
    effects.tone_mapper = FW_TONE_MAPPER_AGX;
    OK(fw_renderer_set_effects(renderer, &effects));
    OK(fw_renderer_set_attribute(renderer, "bloom", "intensity", fw_value_float(0.9f)));
    OK(fw_renderer_render_image(renderer, FW_MAIN_WINDOW, scene, &image));
    OK(fw_image_save_png(&image, "1.png"));

    next_event(renderer, FW_EVENT_KIND_NONE);
    OK(fw_renderer_destroy(renderer));
    OK(fw_scene_destroy(scene));
    return 0;
}
