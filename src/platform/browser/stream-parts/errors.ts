// Takes the place of readable-stream's errors-browser: the same codes, each with its own words as the message.

export const codes = new Proxy(
  {},
  {
    get: (_, code: string) =>
      class extends (/INVALID|UNKNOWN|NULL/.test(code) ? TypeError : Error) {
        code = code;
        constructor() {
          super(
            code
              .replace(/^ERR_(STREAM_)?/, '')
              .replaceAll('_', ' ')
              .toLowerCase(),
          );
        }
      },
  },
);
