import { join } from 'node:path';
import i18next from 'i18next';
import Backend from 'i18next-fs-backend';

const loadPath = join(import.meta.dirname, 'locales/{{lng}}/{{ns}}.json');
await i18next.use(Backend).init({ lng: 'fr', fallbackLng: 'en', backend: { loadPath } });
console.log(i18next.t('hello'), i18next.t('bye'));
