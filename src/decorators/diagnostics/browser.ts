/** The main browser bundle has no room for them. They come with `hyperquext/client`. */
export function supportDiagnosticsInMainEntry(): void {}
