// The messages between a page and its render worker. Both load this module.

const NAME = "framewright-render";
// Shader compilers recurse deeply.
const STACK_BYTES = 8 << 20;
// Workers whose renderers have gone, for the next. wgpu leaves tasks behind, so a worker's stack can never be freed.
const idle = [];
// In a worker, its end.
let page;

// One side's end. A message that nobody awaits is dropped.
class Port {
    constructor(other) {
        this.other = other;
        other.onmessage = ({ data }) => {
            if (data?.is_idle) idle.push(other);
            else if (data?.crash) this.fail(data.crash);
            else this.resolve?.(data);
        };
    }

    fail(reason) {
        this.crash ??= reason;
        this.resolve?.();
    }

    employ(glue, module, memory, job) {
        this.other.postMessage({ glue, module, memory, job });
    }

    wake() {
        this.other.postMessage(null);
    }

    give(canvas) {
        const offscreen = canvas.transferControlToOffscreen();
        this.other.postMessage(offscreen, [offscreen]);
    }

    next(timeout_ms) {
        clearTimeout(this.timer);
        return new Promise((resolve) => {
            this.resolve = resolve;
            if (this.crash) resolve();
            this.timer = timeout_ms === undefined ? undefined : setTimeout(resolve, Math.ceil(timeout_ms));
        });
    }
}

export function find_worker(memory) {
    if (!globalThis.crossOriginIsolated || !(memory.buffer instanceof SharedArrayBuffer)) return;
    try {
        const worker = idle.pop() ?? new Worker(import.meta.url, { type: "module", name: NAME });
        const port = new Port(worker);
        worker.onerror = (event) => port.fail(event.message ?? "its script cannot be loaded");
        return port;
    } catch {
        // The program is served from another origin than the page.
    }
}

// Only a wait with a timeout ends early. One for the canvas must outlast late news of the last renderer's GPU.
export function wake_this_worker() {
    if (page.timer !== undefined) page.resolve(null);
}

if (globalThis.name === NAME) {
    const crash = (error) => postMessage({ crash: String(error) });
    // A panic is thrown in whichever task of Rust's was running.
    onunhandledrejection = (event) => crash(event.reason);
    const take_job = async ({ data }) => {
        if (!data?.job) return;
        page = new Port(globalThis);
        const program = await import(data.glue);
        await program.default({ module_or_path: data.module, memory: data.memory, thread_stack_size: STACK_BYTES });
        await program.framewright_render_worker(data.job, page).catch(crash);
        onmessage = take_job;
        postMessage({ is_idle: true });
    };
    onmessage = take_job;
}
