import type { Middleware, Settings } from '../core/plugins.js';

export const impliedMiddleware = (_settings: Settings): Middleware[] => [];
