const js = require('@eslint/js');
const angular = require('angular-eslint');
const { defineConfig } = require('eslint/config');
const globals = require('globals');
const tseslint = require('typescript-eslint');
const { projects } = require('./nest-cli.json');

const acrossProjects = {
  regex: `^\\.\\./(.*/)?(apps|libs|${Object.keys(projects).join('|')}|[^/]+/src)/`,
  message: 'Apps and libs reach shared code through #libs/<name> alone, and nothing imports an app.',
};
const impure = {
  regex: '^(#libs/|@nestjs/|node:(?!crypto$|buffer$)|ioredis$|bullmq$|typeorm$|pg$)',
  message: 'The domain has no I/O, no Nest and no other lib.',
};
const ofTheServer = {
  regex: '^#libs/|^\\.\\./(.*/)?(libs|src)/',
  message: 'The console knows the rest through the API alone.',
};
const tests = ['**/*.spec.ts', '**/*.fixtures.ts', 'test/**/*.ts'];

module.exports = defineConfig(
  { ignores: ['dist', '.data', 'coverage', '**/schema.d.ts'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  {
    files: ['**/*.ts'],
    ignores: tests,
    extends: [tseslint.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { project: 'tsconfig.json', tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
      eqeqeq: 'error',
    },
  },
  {
    files: ['apps/console/**/*.ts'],
    ignores: tests,
    extends: [angular.configs.tsRecommended],
    processor: angular.processInlineTemplates,
    languageOptions: { parserOptions: { project: 'apps/console/tsconfig.json' } },
    // Angular's validators are static methods that are meant to be passed around.
    rules: { '@typescript-eslint/unbound-method': ['error', { ignoreStatic: true }] },
  },
  {
    files: ['apps/console/**/*.html'],
    extends: [angular.configs.templateRecommended, angular.configs.templateAccessibility],
    rules: {
      '@angular-eslint/template/no-any': 'error',
      // The content security policy refuses a style attribute.
      '@angular-eslint/template/no-inline-styles': ['error', { allowBindToStyle: true }],
    },
  },
  {
    files: tests,
    extends: [tseslint.configs.recommended],
    rules: { '@typescript-eslint/no-explicit-any': 'off' },
  },
  {
    files: ['apps/**/*.ts', 'libs/**/*.ts'],
    ignores: tests,
    rules: { 'no-restricted-imports': ['error', { patterns: [acrossProjects] }] },
  },
  {
    files: ['apps/console/**/*.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns: [ofTheServer] }] },
  },
  {
    files: ['libs/domain/**/*.ts'],
    ignores: tests,
    rules: { 'no-restricted-imports': ['error', { patterns: [acrossProjects, impure] }] },
  },
);
