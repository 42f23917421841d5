import './scope.js';

export * from '../../../dist/hyperquext.full.min.js';
