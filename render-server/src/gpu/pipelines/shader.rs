//! WGSL put together by plain concatenation, with errors traced back to the piece that caused them.

use std::sync::Arc;

use framewright_protocol::{ShaderError, platform::CAN_BLOCK};
use framewright_shaders::{builtins, dither};

use crate::gpu::errors::catch_later;

/// WGSL in pieces, which are joined in order. A compile error names the piece, and the line in it.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ShaderSource {
    pieces: Vec<SourcePiece>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct SourcePiece {
    /// `None` for the renderer's own text. An error there is most likely caused by a user's piece.
    name: Option<Arc<str>>,
    text: Arc<str>,
}

impl ShaderSource {
    /// One piece. `name` is what errors call it, such as its file's.
    pub fn new(name: &str, text: &str) -> Self {
        Self::default().and(name, text)
    }

    /// Adds a piece at the end.
    #[must_use]
    pub fn and(mut self, name: &str, text: &str) -> Self {
        self.pieces.push(SourcePiece { name: Some(name.into()), text: text.into() });
        self
    }

    /// The renderer's own pieces.
    pub(crate) fn built_in(texts: &[&str]) -> Self {
        Self::default().and_built_in(texts)
    }

    /// Adds the renderer's own pieces at the end. A user's come first, so that they can
    /// start with a directive and a clash of names is reported on their line.
    #[must_use]
    pub(crate) fn and_built_in(mut self, texts: &[&str]) -> Self {
        self.pieces.extend(texts.iter().map(|&text| SourcePiece { name: None, text: text.into() }));
        self
    }

    pub(in crate::gpu) fn join(&self) -> String {
        self.pieces.iter().flat_map(|piece| [&*piece.text, "\n"]).collect()
    }

    /// Whether a function of a pipeline's source, or one that it calls, has a `discard`. Text that does not parse may.
    pub(crate) fn may_discard(&self, function: &str) -> bool {
        let text = self.clone().and_built_in(&[builtins(false), &dither(false, false)]).join();
        let Ok(module) = naga::front::wgsl::parse_str(&text) else { return true };
        // A function comes after all those that it calls.
        let mut discarding = Vec::new();
        for (_, it) in module.functions.iter() {
            discarding.push(discards(&it.body, &discarding));
        }
        module.functions.iter().any(|(handle, it)| discarding[handle.index()] && it.name.as_deref() == Some(function))
    }

    /// Whether it has a user's text, in a browser. That only says later if it refuses one, and drops every frame that used it.
    pub(in crate::gpu) fn is_doubtful(&self) -> bool {
        !CAN_BLOCK && self.pieces.iter().any(|piece| piece.name.is_some())
    }

    /// Finds at once most of the mistakes that a browser would.
    pub(in crate::gpu) fn check_for_browser(&self, label: &str) -> Result<(), ShaderError> {
        let mistake = self.is_doubtful().then(|| self.mistake()).flatten();
        mistake.map_or(Ok(()), |(message, spans)| Err(self.error(label, message, &spans)))
    }

    /// What naga objects to, and where, innermost first.
    fn mistake(&self) -> Option<(String, Vec<naga::Span>)> {
        let module = match naga::front::wgsl::parse_str(&self.join()) {
            Ok(module) => module,
            Err(error) => return Some((error.message().to_owned(), error.labels().map(|(span, _)| span).collect())),
        };
        let (flags, capabilities) = (naga::valid::ValidationFlags::all(), naga::valid::Capabilities::all());
        let error = naga::valid::Validator::new(flags, capabilities).validate(&module).err()?;
        let causes = std::iter::successors(Some(error.as_inner() as &dyn std::error::Error), |e| e.source());
        let message = causes.map(ToString::to_string).collect::<Vec<_>>().join(": ");
        let mut spans: Vec<_> = error.spans().map(|(span, _)| *span).collect();
        spans.reverse();
        Some((message, spans))
    }

    /// Explains why wgpu refused the source. wgpu's own message quotes lines of the joined text,
    /// so the compiler is asked again for the places.
    pub(in crate::gpu) fn diagnose(&self, label: &str, refusal: String) -> ShaderError {
        let (message, spans) = self.mistake().unwrap_or((refusal, Vec::new()));
        self.error(label, message, &spans)
    }

    /// Explains why a browser refused the source, which was compiled as `wgsl`.
    pub(in crate::gpu) async fn ask_browser_why(
        &self,
        device: &wgpu::Device,
        (label, wgsl): (&str, &str),
        refusal: String,
    ) -> ShaderError {
        let (module, _) = catch_later(device, || shader_module(device, label, wgsl));
        let mut messages = module.get_compilation_info().await.messages.into_iter();
        let Some(first) = messages.find(|it| it.message_type == wgpu::CompilationMessageType::Error) else {
            return self.error(label, refusal, &[]);
        };
        // Lines count from 1, and the first is the directive that a browser is given.
        let lines_before = first.location.and_then(|place| place.line_number.checked_sub(2));
        let offset =
            lines_before.map(|lines| self.join().split_inclusive('\n').take(lines as usize).map(str::len).sum());
        let span = offset.map(|offset: usize| naga::Span::from(offset..offset + 1));
        self.error(label, first.message, span.as_slice())
    }

    fn error(&self, label: &str, message: String, spans: &[naga::Span]) -> ShaderError {
        let place = spans.iter().find_map(|span| self.locate(span.to_range()?.start));
        let first_named = self.pieces.iter().find_map(|piece| piece.name.as_deref());
        let mut error = ShaderError::default();
        error.file = place.map(|(name, _)| name).or(first_named).unwrap_or(label).to_owned();
        error.line = place.map(|(_, line)| line);
        error.message = message;
        error
    }

    /// The named piece and line at a byte offset of the joined text.
    fn locate(&self, mut offset: usize) -> Option<(&str, u32)> {
        for piece in &self.pieces {
            if let Some(before) = piece.text.as_bytes().get(..offset) {
                let line = before.iter().filter(|&&byte| byte == b'\n').count() as u32 + 1;
                return Some((piece.name.as_deref()?, line));
            }
            offset -= piece.text.len() + 1;
        }
        None
    }
}

/// `functions` says for each that the block can call whether it discards.
fn discards(block: &naga::Block, functions: &[bool]) -> bool {
    use naga::Statement;
    let within = |block| discards(block, functions);
    block.iter().any(|statement| match statement {
        Statement::Kill => true,
        Statement::Call { function, .. } => functions.get(function.index()) != Some(&false),
        Statement::Block(block) => within(block),
        Statement::If { accept, reject, .. } => within(accept) || within(reject),
        Statement::Loop { body, continuing, .. } => within(body) || within(continuing),
        Statement::Switch { cases, .. } => cases.iter().any(|case| within(&case.body)),
        _ => false,
    })
}

/// Every shader goes to the device through here, so a `tracing` subscriber can have the text of them all.
pub(in crate::gpu) fn shader_module(device: &wgpu::Device, label: &str, wgsl: &str) -> wgpu::ShaderModule {
    tracing::trace!(target: "framewright::shader", label, wgsl);
    // Browsers refuse a derivative wherever they cannot prove that all of a quad takes the branch. naga lets it pass.
    let source = wgpu::ShaderSource::Wgsl(match CAN_BLOCK {
        true => wgsl.into(),
        false => format!("diagnostic(off, derivative_uniformity);\n{wgsl}").into(),
    });
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place_of_error(source: ShaderSource) -> (String, Option<u32>) {
        let error = source.diagnose("label", String::new());
        (error.file, error.line)
    }

    #[test]
    fn an_error_names_its_piece_and_the_line_within_it() {
        let first = ShaderSource::new("a.wgsl", "const a = 1;\n// é\n");
        let syntax = first.clone().and("b.wgsl", "\nconst b = ;");
        assert_eq!(place_of_error(syntax), ("b.wgsl".to_owned(), Some(2)));
        let types = first.and("c.wgsl", "fn f(x: f32, y: u32) -> f32 {\n\n  return x + y;\n}");
        assert_eq!(place_of_error(types), ("c.wgsl".to_owned(), Some(3)));
    }

    #[test]
    fn an_error_in_built_in_text_is_put_down_to_the_users_file() {
        let source = ShaderSource::new("user.wgsl", "").and_built_in(&["fn main() { shade(); }"]);
        assert_eq!(place_of_error(source), ("user.wgsl".to_owned(), None));
    }

    #[test]
    fn only_a_discard_that_a_function_can_reach_counts() {
        let may_discard = |body: &str| {
            let text = format!("fn shade(x: i32) {{ {body} }}\nfn cut() {{ discard; }}\nfn maybe() {{ cut(); }}");
            ShaderSource::new("a.wgsl", &text).may_discard("shade")
        };
        for body in ["", "/* discard; */", "let discarded = x;"] {
            assert!(!may_discard(body), "{body}");
        }
        for body in ["if x > 0 {} else { discard; }", "switch x { default { { maybe(); } } }", "loop { cut(); }", "("] {
            assert!(may_discard(body), "{body}");
        }
    }
}
