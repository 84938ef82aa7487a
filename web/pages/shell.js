// The page's half of site/shell.rs.

const commands = [];
let file;

const element = (id) => document.getElementById(id);

export const canvas = () => document.querySelector("canvas");
export const next_command = () => commands.shift();
export const next_task = () => new Promise((resolve) => setTimeout(resolve, 2));
export const show_verdict = (text) => { element("verdict").textContent = text; };
export const show_message = (text) => { element("message").textContent = text; };

// Asks for the one after it before the work begins, as the runner does. Asking later rounds each frame up to whole refreshes.
let asked;
export async function next_frame() {
    await (asked ?? new Promise(requestAnimationFrame));
    asked = new Promise(requestAnimationFrame);
}

export function next_file() {
    const bytes = file;
    file = undefined;
    return bytes;
}

export function show_panic(text) {
    console.error(text);
    // The render worker has no document. The page hears of its end as an error.
    if (globalThis.document) show_message(text);
}

export function show_progress(share) {
    Object.assign(element("progress"), { value: share, hidden: share >= 1 });
}

export function download(name, bytes) {
    // They are copied, since a Blob takes no shared memory.
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([bytes.slice()])), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// Fetches and starts a module of wasm-bindgen's, and shows how much of it has arrived.
export async function load(name) {
    const [module, response] = await Promise.all([import(`./${name}.js`), fetch(`${name}_bg.wasm`)]);
    if (!response.ok) throw new Error(`${response.url} cannot be loaded: ${response.status}`);
    // With compression the length is not that of what arrives, and the bar only shows that something does.
    const length = response.headers.has("Content-Encoding") ? 0 : Number(response.headers.get("Content-Length"));
    let arrived = 0;
    const counter = new TransformStream({
        transform(chunk, stream) {
            if (length) show_progress(Math.min((arrived += chunk.length) / length, 0.99));
            stream.enqueue(chunk);
        },
    });
    const headers = { "Content-Type": "application/wasm" };
    await module.default({ module_or_path: new Response(response.body.pipeThrough(counter), { headers }) });
    return module;
}

const BUTTONS = `
    <button data-command="overlay">Overlay</button>
    <button data-command="report.html">Report</button>
    <button data-command="report.json">JSON</button>
    <button data-command="trace.json">Trace</button>
    <button data-command="run.fwcap" data-next="Stop and save">Record</button>`;

// Runs a page. Whatever ends it is shown. One that has a verdict gets the buttons.
export async function start(name, run) {
    element("verdict")?.insertAdjacentHTML("beforebegin", BUTTONS);
    for (const button of document.querySelectorAll("[data-command]")) {
        button.onclick = () => {
            commands.push(button.dataset.command);
            if (button.dataset.next) [button.textContent, button.dataset.next] = [button.dataset.next, button.textContent];
            canvas().focus();
        };
    }
    try {
        await run(await load(name));
    } catch (error) {
        show_message(error.message);
    }
    show_progress(1);
}

// Takes files that are dropped on the page, or chosen with its input.
export function take_files() {
    const take = async (chosen) => {
        try {
            if (chosen) file = new Uint8Array(await chosen.arrayBuffer());
        } catch (error) {
            show_message(`${chosen.name} cannot be read: ${error.message}`);
        }
    };
    element("file").onchange = (event) => take(event.target.files[0]);
    document.ondragover = (event) => event.preventDefault();
    document.ondrop = (event) => {
        event.preventDefault();
        take(event.dataTransfer.files[0]);
    };
}
