// Spins a cube offscreen, saves its last picture as cube.png, and prints a timing report.
#include <framewright.h>
#include <stdio.h>

#define CHECK(call) if (call) return fprintf(stderr, "%s\n", fw_last_error()), 1

int main(void) {
    fw_target_desc target = fw_target_desc_default();
    target.kind = FW_TARGET_KIND_VIRTUAL_DISPLAY; // A simulated monitor at 60 Hz, in place of a window.
    fw_renderer renderer;
    CHECK(fw_renderer_create(FW_VERSION, &target, NULL, &renderer));

    fw_scene scene;
    fw_mesh mesh;
    fw_material paint;
    fw_instance cube;
    CHECK(fw_scene_create(&scene));
    CHECK(fw_scene_add_cube(scene, 1.0f, &mesh));
    CHECK(fw_scene_add_color_material(scene, fw_color_srgb(255, 128, 0), &paint));
    CHECK(fw_scene_spawn(scene, mesh, paint, fw_mat4_identity(), &cube));

    for (fw_tick tick = {0}; tick.frame < 120;) {
        CHECK(fw_renderer_begin_frame(renderer, &tick)); // Paces the loop: read input after this.
        CHECK(fw_scene_set_transform(scene, cube, fw_mat4_rotation_y((float)tick.elapsed)));
        CHECK(fw_renderer_submit(renderer, scene));
    }

    fw_report report;
    const char *text;
    fw_image image;
    CHECK(fw_report_create(renderer, &report));
    CHECK(fw_report_get_text(report, FW_REPORT_FORMAT_TEXT, &text));
    puts(text);
    CHECK(fw_renderer_render_image(renderer, FW_MAIN_WINDOW, scene, &image));
    CHECK(fw_image_save_png(&image, "cube.png"));
    return fw_report_destroy(report) || fw_scene_destroy(scene) || fw_renderer_destroy(renderer);
}
