// The `moving` workload: 160,000 cubes, which all get a new rotation in each frame. It prints the seconds of a frame.
#define _POSIX_C_SOURCE 199309L
#include <time.h>

#include "../tests/c/check.h"

enum { COUNT = 160000 };

static struct { fw_instance instance; fw_vec3 place; } cubes[COUNT];
static fw_mat4 matrices[COUNT];

static double now(void) {
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

// Makes the matrices of `batch` cubes at a time, and hands them over in one call, or with a batch of 1 by value.
static void turn_cubes(fw_scene scene, float radians, size_t batch) {
    const fw_mat4 turned = fw_mat4_rotation_y(radians);
    for (size_t first = 0; first < COUNT; first += batch) {
        for (size_t i = 0; i < batch; i++) {
            matrices[i] = turned;
            memcpy(&matrices[i].m[12], &cubes[first + i].place, sizeof(fw_vec3));
        }
        OK(batch == 1 ? fw_scene_set_transform(scene, cubes[first].instance, matrices[0])
                      : fw_scene_set_transforms(scene, batch, &cubes[first].instance, sizeof cubes[0], matrices, 0));
    }
}

int main(int argc, char **argv) {
    EXPECT(argc == 4);
    const int warm_up = atoi(argv[1]), frames = atoi(argv[2]);
    const size_t batch = (size_t)atoi(argv[3]);
    EXPECT(batch > 0 && COUNT % batch == 0);
    const fw_renderer renderer = open_renderer(FW_BACKEND_NOOP, 1280, 720);
    fw_scene scene;
    OK(fw_scene_create_for(renderer, &scene));

    fw_camera_desc view = fw_camera_desc_default();
    view.projection.far_plane = 1000;
    view.exposure = fw_exposure_at(9.7f);
    view.background_color = fw_color_srgb(43, 44, 47);
    fw_light_desc sun = fw_light_desc_default();
    sun.direction = (fw_vec3){-1, -2, -3};
    sun.intensity = 10000;
    fw_camera camera;
    fw_light light;
    fw_mesh mesh;
    fw_material paint;
    OK(fw_scene_add_camera(scene, &view, &camera));
    OK(fw_scene_add_light(scene, &sun, &light));
    OK(fw_scene_add_cube(scene, 1, &mesh));
    OK(fw_scene_add_color_material(scene, (fw_color){0.8f, 0.7f, 0.6f, 1}, &paint));
    for (int i = 0; i < COUNT; i++) {
        const double y = 1 - 2 * (i + 0.5) / COUNT, ring = 200 * sqrt(1 - y * y), angle = i * 2.399963229728653;
        const fw_vec3 place = cubes[i].place = (fw_vec3){(float)(ring * sin(angle)), (float)(200 * y), (float)(-ring * cos(angle))};
        OK(fw_scene_spawn(scene, mesh, paint, fw_mat4_translation(place.x, place.y, place.z), &cubes[i].instance));
    }

    double start = 0;
    for (int frame = 0; frame < warm_up + frames; frame++) {
        fw_tick tick;
        if (frame == warm_up) start = now();
        OK(fw_renderer_begin_frame(renderer, &tick));
        OK(fw_scene_set_camera_pose(scene, camera, fw_mat4_rotation_y((float)frame * 0.002f)));
        turn_cubes(scene, (float)frame * 0.02f, batch);
        OK(fw_renderer_submit(renderer, scene));
    }
    printf("%.9f", (now() - start) / frames);
    return fw_renderer_destroy(renderer) || fw_scene_destroy(scene);
}
