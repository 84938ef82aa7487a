// The messages between a page and its render worker. Both load this module.

const NAME = "framewright-render";
// Shader compilers recurse deeply.
const STACK_BYTES = 8 << 20;

// One side's end. A message that nobody awaits is dropped.
class Port {
    constructor(other) {
        this.other = other;
        other.onmessage = ({ data }) => (data?.crash ? this.fail(data.crash) : this.resolve?.(data));
    }

    fail(reason) {
        this.crash ??= reason;
        this.resolve?.();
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
            if (timeout_ms !== undefined) this.timer = setTimeout(resolve, Math.ceil(timeout_ms));
        });
    }
}

export function start_worker(glue, module, memory, job) {
    if (!globalThis.crossOriginIsolated || !(memory.buffer instanceof SharedArrayBuffer)) return;
    try {
        const worker = new Worker(import.meta.url, { type: "module", name: NAME });
        const port = new Port(worker);
        worker.onerror = (event) => port.fail(event.message ?? "its script cannot be loaded");
        worker.postMessage({ glue, module, memory, job });
        return port;
    } catch {
        // The program is served from another origin than the page.
    }
}

if (globalThis.name === NAME) {
    // A panic is thrown in whichever task of Rust's was running.
    const end = (error) => {
        postMessage({ crash: String(error) });
        close();
    };
    onunhandledrejection = (event) => end(event.reason);
    onerror = (message) => end(message);
    onmessage = async ({ data: { glue, module, memory, job } }) => {
        const page = new Port(globalThis);
        try {
            const program = await import(glue);
            const wasm = await program.default({ module_or_path: module, memory, thread_stack_size: STACK_BYTES });
            await program.framewright_render_worker(job, page).catch((error) => postMessage({ crash: String(error) }));
            // The stack is freed in a task of its own, when no call of Rust's is left to run on it.
            setTimeout(() => {
                wasm.__wbindgen_thread_destroy();
                close();
            });
        } catch (error) {
            end(error);
        }
    };
}
