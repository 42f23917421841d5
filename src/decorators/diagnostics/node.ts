export { supportDiagnostics as supportDiagnosticsInMainEntry } from './index.js';
