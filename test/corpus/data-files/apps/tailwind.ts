import postcss from 'postcss';
import tailwind from 'tailwindcss';

const plugin = tailwind({ content: [{ raw: '<p class="p-4 underline">' }] });
const { css } = await postcss([plugin]).process('@tailwind base; @tailwind utilities;', { from: undefined });
console.log(css.length, css.slice(-80));
