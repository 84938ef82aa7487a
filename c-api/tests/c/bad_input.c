// Bad input gives a status and a message that names the cause, and changes nothing.
#include "check.h"

static fw_renderer renderer;
static fw_scene scene;
static fw_mesh cube;
static fw_material paint;
static fw_instance pair[2];

#define NOT_UTF8 "caf\xe9"

static void versions(void) {
    FAILS(WRONG_VERSION, "1.1", fw_check_version(FW_VERSION + 1));
    const fw_target_desc target = fw_target_desc_default();
    FAILS(WRONG_VERSION, "fw_renderer_create", fw_renderer_create(0, &target, NULL, &renderer));
    fw_light light;
    fw_light_desc desc = {0};
    FAILS(INVALID_ARGUMENT, "fw_light_desc_default()", fw_scene_add_light(scene, &desc, &light));
    desc.struct_size = sizeof desc + 8;
    FAILS(WRONG_VERSION, "newer", fw_scene_add_light(scene, &desc, &light));
    FAILS(WRONG_VERSION, "newer", fw_light_desc_init(&desc, sizeof desc + 8));
    fw_event event = {0};
    FAILS(INVALID_ARGUMENT, "fw_event_default()", fw_renderer_poll_event(renderer, &event));
}

static void null_pointers(void) {
    fw_mesh mesh;
    fw_label label;
    fw_model model;
    FAILS(NULL_POINTER, "result", fw_scene_create(NULL));
    FAILS(NULL_POINTER, "result", fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), NULL));
    FAILS(NULL_POINTER, "result", fw_light_desc_init(NULL, sizeof(fw_light_desc)));
    FAILS(NULL_POINTER, "fw_mesh_desc", fw_scene_add_mesh(scene, NULL, &mesh));
    FAILS(NULL_POINTER, "fw_target_desc", fw_renderer_create(FW_VERSION, NULL, NULL, &renderer));
    FAILS(NULL_POINTER, "name", fw_scene_set_name(scene, cube.id, NULL));
    FAILS(NULL_POINTER, "transforms", fw_scene_set_transforms(scene, 2, pair, 0, NULL, 0));
    FAILS(NULL_POINTER, "fw_image", fw_image_save_png(NULL, "a.png"));
    const fw_mesh_desc shape = fw_mesh_desc_default();
    FAILS(NULL_POINTER, "positions", fw_scene_add_mesh(scene, &shape, &mesh));
    const fw_text_desc text = fw_text_desc_default();
    FAILS(NULL_POINTER, "string", fw_scene_add_label(scene, &text, (fw_vec2){0, 0}, &label));
    const fw_model_desc file = fw_model_desc_default();
    FAILS(NULL_POINTER, "path", fw_model_load(&file, &model));
    fw_target_desc target = fw_target_desc_default();
    target.kind = FW_TARGET_KIND_WAYLAND;
    FAILS(NULL_POINTER, "window", fw_renderer_open_window(renderer, 1, &target));
    target.kind = FW_TARGET_KIND_WIN32;
    FAILS(INVALID_ARGUMENT, "this system", fw_renderer_open_window(renderer, 1, &target));
}

static void handles(void) {
    fw_instance instance;
    fw_scene gone, next;
    fw_mesh foreign, stale;
    OK(fw_scene_create(&gone));
    OK(fw_scene_add_cube(gone, 1, &foreign));
    OK(fw_scene_destroy(gone));
    OK(fw_scene_create(&next));
    FAILS(BAD_HANDLE, "fw_scene is gone", fw_scene_add_cube(gone, 1, &stale));
    FAILS(BAD_HANDLE, "fw_scene is gone", fw_scene_destroy(gone));
    FAILS(BAD_HANDLE, "another scene", fw_scene_spawn(scene, foreign, paint, fw_mat4_identity(), &instance));
    OK(fw_scene_destroy(next));
    OK(fw_scene_destroy((fw_scene){0}));

    OK(fw_scene_add_cube(scene, 1, &stale));
    OK(fw_scene_remove(scene, stale.id));
    FAILS(BAD_HANDLE, "mesh", fw_scene_spawn(scene, stale, paint, fw_mat4_identity(), &instance));
    FAILS(BAD_HANDLE, "objects[1]", fw_scene_remove_many(scene, 2, (const fw_id[]){pair[0].id, stale.id}, 0));
    FAILS(BAD_HANDLE, "it is a fw_material", fw_scene_spawn(scene, (fw_mesh){paint.id}, paint, fw_mat4_identity(), &instance));
    FAILS(BAD_HANDLE, "it is a fw_renderer", fw_renderer_submit(renderer, (fw_scene){renderer.id}));
    FAILS(BAD_HANDLE, "it is a fw_scene", fw_renderer_destroy((fw_renderer){scene.id}));
    FAILS(BAD_HANDLE, "zeroed", fw_renderer_begin_span((fw_renderer){0}, "a"));
    FAILS(BAD_HANDLE, "takes no fw_scene", fw_scene_remove(scene, scene.id));
    FAILS(BAD_HANDLE, "takes no fw_mesh", fw_scene_set_tint(scene, cube.id, red));
    FAILS(BAD_HANDLE, "takes no fw_mesh", fw_scene_set_visible(scene, cube.id, false));

    // No handle with one wrong bit names anything that it should not.
    for (int bit = 0; bit < 128; bit++) {
        fw_scene wrong = scene;
        wrong.id.bits[bit / 64] ^= (uint64_t)1 << bit % 64;
        FAILS(BAD_HANDLE, "", fw_scene_set_shadow_budget(wrong, 0));
        fw_mesh mesh = stale;
        mesh.id.bits[bit / 64] ^= (uint64_t)1 << bit % 64;
        if (fw_id_equals(mesh.id, cube.id) || contains(scene, mesh.id)) continue;
        FAILS(BAD_HANDLE, "", fw_scene_spawn(scene, mesh, paint, fw_mat4_identity(), &instance));
    }
    FAILS(INVALID_ARGUMENT, "not open", fw_renderer_resize(renderer, 7, 1, 1));
    FAILS(INVALID_ARGUMENT, "no span", fw_end_span());
}

static void values_out_of_range(void) {
    fw_material_desc look = fw_material_desc_default();
    look.alpha_mode = (fw_alpha_mode)3;
    FAILS(INVALID_ARGUMENT, "alpha_mode: 3 is no fw_alpha_mode", fw_scene_set_material(scene, paint, &look));
    look = fw_material_desc_default();
    memset(&look.sheen.enabled, 2, 1);
    FAILS(INVALID_ARGUMENT, "sheen: enabled: 2 is no bool", fw_scene_set_material(scene, paint, &look));
    memset((char *)&look + sizeof look.struct_size + sizeof look.custom, 0xff, sizeof look - 2 * sizeof(size_t));
    FAILS(INVALID_ARGUMENT, "fw_scene_set_material", fw_scene_set_material(scene, paint, &look));
    FAILS(INVALID_ARGUMENT, "no fw_mode", fw_renderer_set_mode(renderer, (fw_mode)-1));
    FAILS(INVALID_ARGUMENT, "seconds", fw_scene_animate(scene, -1));
    FAILS(INVALID_ARGUMENT, "seconds", fw_renderer_set_resolution(renderer, 50, NAN));
    FAILS(INVALID_ARGUMENT, "does not fit",
          fw_scene_set_parameter(scene, paint, "a", (fw_value){.kind = FW_VALUE_KIND_U32, .integer = -1}));
    fw_effects_desc effects = fw_effects_desc_default();
    effects.msaa = 3;
    FAILS(INVALID_ARGUMENT, "sample", fw_renderer_set_effects(renderer, &effects));

    fw_mat4 moves[] = {fw_mat4_translation(5, 0, 0), fw_mat4_translation(NAN, 0, 0)};
    FAILS(INVALID_ARGUMENT, "element 1", fw_scene_set_transforms(scene, 2, pair, 0, moves, 0));
    fw_instance_desc each = fw_instance_desc_default();
    fw_instance more[2];
    FAILS(BAD_HANDLE, "mesh: ", fw_scene_spawn_many(scene, &each, 2, moves, 0, more, 0));
    each.mesh = cube;
    each.material = paint;
    FAILS(INVALID_ARGUMENT, "transform", fw_scene_spawn_many(scene, &each, 2, moves, 0, more, 0));
    moves[1] = fw_mat4_identity();
    moves[1].m[3] = 5;
    FAILS(INVALID_ARGUMENT, "element 1: the matrix's last row", fw_scene_set_transforms(scene, 2, pair, 0, moves, 0));
    const fw_stream zeros = {(const float[8]){0}, 0};
    FAILS(INVALID_ARGUMENT, "element 0: the rotation", fw_scene_set_transforms_trs(scene, 2, pair, 0, zeros, zeros, zeros));
}

static void text_and_files(void) {
    fw_shader shader;
    fw_model model;
    fw_texture texture;
    fw_font font;
    FAILS(INVALID_ARGUMENT, "name is not UTF-8", fw_scene_set_name(scene, cube.id, NOT_UTF8));
    FAILS(INVALID_ARGUMENT, "wgsl is not UTF-8", fw_scene_add_shader(scene, "a", NOT_UTF8, &shader));
    FAILS(INVALID_ARGUMENT, "path is not UTF-8", fw_renderer_start_capture(renderer, NOT_UTF8));
    FAILS(INVALID_ARGUMENT, "name is not UTF-8", fw_renderer_begin_span(renderer, NOT_UTF8));
    fw_text_desc text = fw_text_desc_default();
    text.string = NOT_UTF8;
    fw_label label;
    FAILS(INVALID_ARGUMENT, "string is not UTF-8", fw_scene_add_label(scene, &text, (fw_vec2){0, 0}, &label));

    const fw_file junk = {NULL, "junk", 4};
    fw_model_desc file = fw_model_desc_default();
    file.file.path = "missing.glb";
    FAILS(FILE_ERROR, "missing.glb", fw_model_load(&file, &model));
    file.file = junk;
    FAILS(FILE_ERROR, "glTF", fw_model_load(&file, &model));
    file.file.path = "a.glb";
    FAILS(INVALID_ARGUMENT, "both", fw_model_load(&file, &model));
    fw_texture_desc picture = fw_texture_desc_default();
    picture.file = junk;
    FAILS(FILE_ERROR, "PNG", fw_scene_add_texture(scene, &picture, &texture));
    FAILS(FILE_ERROR, "font", fw_scene_add_font(scene, junk, 0, &font));
}

static void counts(void) {
    const fw_mat4 moves[] = {fw_mat4_translation(5, 0, 0), fw_mat4_translation(5, 0, 0)};
    FAILS(OVER_LIMIT, "count", fw_scene_set_transforms(scene, SIZE_MAX, pair, 0, moves, 0));
    FAILS(OVER_LIMIT, "count", fw_scene_set_transforms(scene, UINT32_MAX, pair, 0, moves, 0));
    FAILS(OVER_LIMIT, "overflows", fw_scene_set_transforms(scene, 2, pair, 0, moves, SIZE_MAX / 2));
    FAILS(INVALID_ARGUMENT, "stride", fw_scene_set_transforms(scene, 2, pair, 0, moves, 12));
    FAILS(OVER_LIMIT, "count", fw_image_save_png(&(fw_image){UINT32_MAX, UINT32_MAX, (const uint8_t *)""}, "a.png"));

    fw_texture texture;
    fw_texture_desc picture = fw_texture_desc_default();
    picture.data = moves;
    picture.data_size = sizeof moves;
    picture.width = picture.height = UINT32_MAX;
    FAILS(OVER_LIMIT, "texture", fw_scene_add_texture(scene, &picture, &texture));
    picture.width = picture.height = 8;
    FAILS(INVALID_ARGUMENT, "256", fw_scene_add_texture(scene, &picture, &texture));
    picture.row_stride = 16;
    FAILS(INVALID_ARGUMENT, "stride of 16", fw_scene_add_texture(scene, &picture, &texture));
    picture.data_size = SIZE_MAX;
    FAILS(OVER_LIMIT, "overflows", fw_scene_add_texture(scene, &picture, &texture));

    fw_mesh_desc shape = fw_mesh_desc_default();
    shape.positions.data = moves;
    shape.vertex_count = 3;
    shape.indices = (const uint32_t[]){0, 1, 3};
    shape.index_count = 3;
    FAILS(INVALID_ARGUMENT, "vertices", fw_scene_set_mesh(scene, cube, &shape));
    shape.index_size = 3;
    FAILS(INVALID_ARGUMENT, "index_size", fw_scene_set_mesh(scene, cube, &shape));
}

int main(void) {
    EXPECT(!*fw_last_error());
    renderer = open_renderer(FW_BACKEND_NOOP, 32, 32);
    OK(fw_scene_create(&scene));
    OK(fw_scene_add_cube(scene, 1, &cube));
    OK(fw_scene_add_color_material(scene, green, &paint));
    for (int i = 0; i < 2; i++) OK(fw_scene_spawn(scene, cube, paint, fw_mat4_identity(), &pair[i]));

    versions();
    null_pointers();
    handles();
    values_out_of_range();
    text_and_files();
    counts();

    // Nothing has moved or changed, and no instance was added: the mesh is free once these two are gone.
    fw_material_desc look = fw_material_desc_default();
    OK(fw_scene_get_material(scene, paint, &look));
    EXPECT(look.base_color.r == 0 && look.base_color.g == 1);
    for (int i = 0; i < 2; i++) {
        fw_mat4 transform;
        OK(fw_scene_get_transform(scene, pair[i], &transform));
        EXPECT(transform.m[12] == 0);
        OK(fw_scene_remove(scene, pair[i].id));
    }
    OK(fw_scene_remove(scene, cube.id));
    OK(fw_renderer_destroy(renderer));
    FAILS(BAD_HANDLE, "fw_renderer is gone", fw_renderer_submit(renderer, scene));
    FAILS(BAD_HANDLE, "fw_renderer is gone", fw_renderer_set_counter(renderer, "a", 1));
    OK(fw_scene_destroy(scene));
    return 0;
}
