// Exits with a frame in flight and a capture open.
#include "check.h"

int main(void) {
    const fw_renderer renderer = open_renderer(FW_BACKEND_AUTO, 64, 64);
    fw_scene scene;
    fw_mesh mesh;
    fw_material paint;
    fw_instance cube;
    OK(fw_scene_create(&scene));
    OK(fw_scene_add_cube(scene, 1, &mesh));
    OK(fw_scene_add_color_material(scene, red, &paint));
    OK(fw_scene_spawn(scene, mesh, paint, fw_mat4_identity(), &cube));
    OK(fw_renderer_start_capture(renderer, "run.fwcap"));
    OK(fw_renderer_submit(renderer, scene));
    return 0;
}
