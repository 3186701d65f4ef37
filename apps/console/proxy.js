// For `npm run console`: where the development server finds the API.
const target = `http://127.0.0.1:${process.env.HB_HTTP_PORT ?? 8080}`;

module.exports = { '/api/': { target }, '/docs': { target } };
