import Eleventy from '@11ty/eleventy';

const pages = await new Eleventy('.', '_site', { quietMode: true }).toJSON();
console.log(pages.map(({ url, content }) => [url, content]));
