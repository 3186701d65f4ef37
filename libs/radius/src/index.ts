export * from './accounting';
export * from './accounting-line';
export * from './attributes';
export { claimedNas, normaliseMac } from './identity';
export * from './named-record';
export * from './packet';
export * from './printed-pairs';
