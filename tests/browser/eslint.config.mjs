import js from '@eslint/js';

export default [js.configs.recommended, {
  rules: {
    // The type checker knows the browser's names.
    'no-undef': 'off',
    'eqeqeq': 'error',
    'no-var': 'error',
    // Users' text stays text.
    'no-restricted-properties': ['error', {property: 'innerHTML'}, {property: 'insertAdjacentHTML'}],
    'no-eval': 'error',
  },
}];
