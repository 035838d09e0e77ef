export { SoapActionDispatcher, type SoapActionDispatcherOptions } from './soap-action-dispatcher.js';
export { TopLevelElementDispatcher, type TopLevelElementDispatcherOptions } from './top-level-element-dispatcher.js';
export { WireSignatureDispatcher } from './wire-signature-dispatcher.js';
export { ModuleDispatcher, type ModuleDispatcherOptions } from './modules/module-dispatcher.js';
