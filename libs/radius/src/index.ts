export * from './accounting';
export * from './attributes';
export { claimedNas, normaliseMac } from './identity';
export * from './packet';
