//! Opens the desk's pages and sends their forms, as a browser would.

use std::time::Duration;

use amwal_local::{
    Email, gateway, {self as local},
};
use amwal_webhooks::{
    aws::Deadline,
    link::{DeskSettings, Link, Role, Signer},
};
use serde_json::Value;

use super::{App, DAY};

pub const DESK_SECRET: &str = "a secret of the tests, which is long enough";
pub const ORIGIN: &str = "https://desk.example";
pub const WITH_DESK: &[(&str, &str)] =
    &[("DESK_URL", "https://desk.example/desk"), ("DESK_SECRET_ID", local::DESK_SECRET_ID)];

#[derive(Debug, PartialEq)]
pub struct Page {
    pub status: u64,
    pub headers: Value,
    pub html: String,
}

/// The path of the link that stands alone on a line of the email.
pub fn link_in(email: &Email) -> String {
    email.message.lines().find_map(|line| line.strip_prefix(ORIGIN)).expect(&email.message).into()
}

impl App {
    pub async fn request_page(&self, method: &str, target: &str, body: &[u8]) -> Page {
        self.page_of(&gateway::page_event(method, target, body)).await
    }

    pub async fn page_of(&self, event: &Value) -> Page {
        let reply = self.invoke(event).await.unwrap();
        let html = reply["body"].as_str().unwrap().into();
        Page {
            status: reply["statusCode"].as_u64().unwrap(),
            headers: reply["headers"].clone(),
            html,
        }
    }

    pub async fn open(&self, target: &str) -> Page {
        self.request_page("GET", target, b"").await
    }

    /// Sends the first form of the page, with these fields filled in or changed.
    pub async fn send_form(&self, page: &Page, fields: &[(&str, &str)]) -> Page {
        self.request_page("POST", &page.form_address(), page.form_with(fields).as_bytes()).await
    }

    /// Presses one of the page's buttons, which opens its form.
    pub async fn press(&self, page: &Page, task: &str) -> Page {
        self.open(&page.address_of_button(task)).await
    }

    /// Sends the page's first form, and opens the page that follows.
    pub async fn save(&self, page: &Page, fields: &[(&str, &str)]) -> Page {
        self.open(self.send_form(page, fields).await.location()).await
    }

    pub async fn link_to_every_page(&self) -> String {
        self.link_for_desk_at(ORIGIN).await
    }

    pub async fn link_for_desk_at(&self, origin: &str) -> String {
        self.path_of(&self.plain_link(), origin).await
    }

    pub async fn link_in_role(&self, role: Role) -> String {
        self.path_of(&self.plain_link().in_role(role), ORIGIN).await
    }

    fn plain_link(&self) -> Link {
        Link::to_every_page("the tests", self.now().plus(Duration::from_secs(90 * DAY)))
    }

    async fn path_of(&self, link: &Link, origin: &str) -> String {
        let variables = local::desk_variables(origin);
        let settings = DeskSettings::read(|name| variables.get(name).cloned()).unwrap().unwrap();
        let signer = Signer::new(&self.config, settings);
        signer.url_of(link, self.now(), Deadline::interactive()).await.unwrap().replace(origin, "")
    }

    /// Sends a form about order `o1` that is right in every way, whether or not a page offers it.
    pub async fn forge_form(&self, link: &str, fields: &[(&str, &str)]) -> Page {
        let view = self.look_at("o1").await.view(self.now());
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.extend_pairs([("view", view.as_str()), ("note", "Because."), ("confirmed", "yes")]);
        let body = form.extend_pairs(fields).finish();
        self.request_page("POST", &format!("{link}/order?id=o1"), body.as_bytes()).await
    }

    pub fn change_desk_secret(&self, secret: &str) {
        self.wire.stack.set_desk_secret(secret);
    }

    pub fn calls_to_dynamodb(&self) -> usize {
        self.wire().calls.drain(..).filter(|call| call.is_dynamodb()).count()
    }
}

impl Page {
    /// What a reader sees, on one line.
    pub fn text(&self) -> String {
        let body = self.html.split_once("<body>").unwrap().1;
        let between_tags =
            body.split('<').map(|piece| piece.split_once('>').map_or(piece, |(_, text)| text));
        between_tags.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    pub fn assert_says(&self, status: u64, parts: &[&str]) {
        let text = self.text();
        assert_eq!(self.status, status, "{text}");
        let mut rest = text.as_str();
        for part in parts {
            rest = rest
                .split_once(part)
                .unwrap_or_else(|| panic!("no {part:?} in its place in: {text}"))
                .1;
        }
    }

    pub fn location(&self) -> &str {
        assert_eq!(self.status, 303, "{}", self.text());
        self.headers["location"].as_str().unwrap()
    }

    /// Every address that follows this text, such as `href="`.
    pub fn addresses_after(&self, start: &str) -> Vec<String> {
        let quoted = self.html.split(start).skip(1).map(|rest| rest.split_once('"').unwrap().0);
        quoted
            .map(|address| address.replace("&#38;", "&").split('#').next().unwrap().into())
            .collect()
    }

    /// The address that this button leads to, such as `close.chargeback`.
    pub fn address_of_button(&self, task: &str) -> String {
        assert!(self.html.contains(&format!(r#"name="form" value="{task}""#)), "{}", self.text());
        let form = self.html.split_once(r#"<form id="choose""#).unwrap().1;
        let mut query = form_urlencoded::Serializer::new(String::new());
        for input in form.split_once("</form>").unwrap().0.split(r#"name=""#).skip(1) {
            let [name, _, value, ..] = Vec::from_iter(input.split('"'))[..] else { panic!() };
            query.append_pair(name, &unescaped(value));
        }
        let path = self.addresses_after(r#"id="choose" method="get" action=""#).remove(0);
        format!("{path}?{}", query.append_pair("form", task).finish())
    }

    /// The action of the one form that is open.
    pub fn open_form(&self) -> Option<String> {
        let mut actions = self.addresses_after(r#"name="action" value=""#);
        assert!(actions.len() <= 1, "{actions:?}");
        actions.pop()
    }

    pub fn form_address(&self) -> String {
        self.addresses_after(r#"method="post" action=""#).remove(0)
    }

    /// A later field outranks an earlier one of its name.
    pub fn form_with(&self, fields: &[(&str, &str)]) -> String {
        let mut form = form_urlencoded::Serializer::new(String::new());
        for name in ["action", "kind", "view", "shown_at"] {
            let values = self.addresses_after(&format!(r#"name="{name}" value=""#));
            form.extend_pairs(values.first().map(|value| (name, value)));
        }
        form.extend_pairs(fields).finish()
    }
}

fn unescaped(html: &str) -> String {
    let entities =
        [("&#34;", "\""), ("&#39;", "'"), ("&#60;", "<"), ("&#62;", ">"), ("&#38;", "&")];
    entities.iter().fold(html.into(), |text, (entity, character)| text.replace(entity, character))
}
