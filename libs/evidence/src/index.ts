export * from './customer-part';
export * from './keys';
export * from './neighbours';
export * from './report';
export * from './report-file';
export * from './signature';
